# Sourced by each check: $root is the checkout, $scratch a folder that goes when the check ends.
set -eo pipefail
root=$(cd -P "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
source "$root/scripts/environment.sh"
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

# The tests run side by side, so NumPy's own threads would only get in the way.
side_by_side=(-n "$(env -u OMP_NUM_THREADS nproc)" --dist worksteal)
export OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1

# enter_venv FOLDER PYTHON: enters a virtual environment, and makes it unless it is there.
enter_venv() {
    "$1/bin/python" -m pip --version &>/dev/null || "$2" -m venv --clear "$1"
    prepend PATH "$1/bin"
}
