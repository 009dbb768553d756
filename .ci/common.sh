# Sourced by each check: $root is the checkout, $scratch a folder that goes when the check ends.
set -eo pipefail
root=$(cd -P "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
source "$root/scripts/environment.sh"
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

# Makes a virtual environment with this Python, and enters it.
new_venv() {
    "$1" -m venv "$scratch/venv"
    prepend PATH "$scratch/venv/bin"
}
