# For `.ci/library arm`, on Debian: a Python for aarch64 that runs under QEMU, as $arm/python.
arm=$cache/arm

install_cross_tools() {
    local packages=(qemu-user-static gcc-aarch64-linux-gnu libc6-dev-arm64-cross)
    dpkg -s "${packages[@]}" &>/dev/null && return
    [ "$EUID" = 0 ] || fail "This needs: sudo apt install ${packages[*]}"
    quietly apt-get update
    quietly apt-get install -y --no-install-recommends "${packages[@]}"
}

# Debian's packages are unpacked into a folder, with lists of their own, so the system is untouched.
unpack_python() {
    local package apt=(apt-get -o APT::Architecture=arm64 -o APT::Architectures=arm64
        -o "Dir::State=$scratch/apt" -o "Dir::State::status=$scratch/apt/status"
        -o "Dir::Cache=$scratch/apt")
    say "unpacking Debian's Python for aarch64"
    mkdir -p "$scratch"/apt/{lists,archives}/partial
    touch "$scratch/apt/status"
    quietly "${apt[@]}" update
    quietly "${apt[@]}" install -y --download-only --no-install-recommends \
        python3 libpython3-dev libstdc++6
    rm -rf "$arm/system"
    for package in "$scratch"/apt/archives/*.deb; do
        dpkg-deb --extract "$package" "$arm/system"
    done
}

arm_version() { basename "$(realpath "$arm/system/usr/bin/python3")" | sed s/python//; }

install_arm_wheels() {
    say "installing the wheels for aarch64"
    rm -rf "$arm/wheels"
    quietly pip install --target "$arm/wheels" --only-binary :all: \
        --python-version "$(arm_version)" --platform={manylinux2014,manylinux_2_28}_aarch64 \
        numpy -r requirements/test.txt
}

set_up_arm() {
    mkdir -p "$arm"
    install_cross_tools
    when_changed "$arm/system" "$(declare -f unpack_python)" unpack_python
    when_changed "$arm/wheels" "$(arm_version && cat "$root/requirements/test.txt")" install_arm_wheels
    # Python takes this script for sys.executable, so its children are emulated too. The processor
    # is that of a Raspberry Pi 4.
    cat >"$arm/python" <<'SCRIPT'
#!/bin/sh
arm=$(dirname "$0")
export PYTHONHOME="$arm/system/usr" PYTHONPATH="$arm/wheels" PYTHONNOUSERSITE=1
exec qemu-aarch64-static -cpu cortex-a72 -L "$arm/system" -0 "$0" "$arm/system/usr/bin/python3" "$@"
SCRIPT
    chmod +x "$arm/python"
}

# The modules get another suffix, so they lie beside those for x86.
build_for_arm() {
    local version include=$arm/system/usr/include
    version=$(arm_version)
    CC=aarch64-linux-gnu-gcc LDSHARED="aarch64-linux-gnu-gcc -shared" \
        CFLAGS="-DNDEBUG -I'$include/python$version' -idirafter '$include'" \
        SETUPTOOLS_EXT_SUFFIX=.cpython-${version/./}-aarch64-linux-gnu.so \
        python setup.py -q build_ext --inplace
}
