# The set-up behind scripts/run, to be sourced with $root naming the checkout.
# Everything it makes is in one folder, $venv, but for the compiled modules beside their source.

say() { echo "[set-up] $*" >&2; }
fail() { echo "$*" >&2 && exit 1; }

# Runs a command, and shows its output only if it fails.
quietly() {
    "$@" >"$venv/last.log" 2>&1 </dev/null || { cat "$venv/last.log" >&2 && fail "Failed: $*"; }
}

# when_changed NAME STATE STEP: runs STEP unless it last succeeded in this same STATE.
when_changed() {
    local stamp="$venv/$1.stamp"
    [ -f "$stamp" ] && [ "$(<"$stamp")" = "$2" ] && return
    rm -f "$stamp"
    (cd "$root" && "$3")
    echo "$2" >"$stamp"
}

# Prints the first Python 3.N that runs, for each N given in turn, from PATH or from pyenv.
find_python() {
    local minor candidate pyenv_root
    pyenv_root=$(pyenv root 2>/dev/null || true)
    for minor in "$@"; do
        for candidate in "python3.$minor" "$pyenv_root/versions/3.$minor".*/bin/python3; do
            "$candidate" -c 'import sys; print(sys._base_executable)' 2>/dev/null && return
        done
    done
    return 1
}

choose_environment() {
    ros=${ANGULAR_SEGMENTATION_ROS:-}
    if [ -z "$ros" ]; then
        [ "${ROS_VERSION:-}" = 2 ] && ros=sourced || ros=kilted
    fi
    case $ros in
        kilted) venv=$root/.venv ;;
        jazzy) venv=$root/.venv-jazzy ;;
        sourced) venv=$root/.venv-sourced-${ROS_DISTRO:?no ROS 2 is sourced} ;;
        *) fail "ANGULAR_SEGMENTATION_ROS is '$ros'. It can be sourced, kilted or jazzy." ;;
    esac
    workspace=$venv/workspace
    export ANGULAR_SEGMENTATION_ROS=$ros
}

# Prints an interpreter that this ROS 2 was built for, preferring the user's usual one.
choose_python() {
    local minors=(12 11 13 10 14) usual
    [ "$ros" = sourced ] && echo python3 && return
    [ "$(uname -sm)" = "Linux x86_64" ] ||
        fail "ROS 2 comes as wheels only for Linux on x86_64. Install ROS 2 and source it first."
    [ -n "${PYTHON:-}" ] && echo "$PYTHON" && return
    [ "$ros" = jazzy ] && minors=(12)
    usual=$(python3 -c 'import sys; print(sys.version_info.minor)' 2>/dev/null || true)
    [[ " ${minors[*]} " == *" $usual "* ]] && echo python3 && return
    find_python "${minors[@]}" ||
        fail "The ROS 2 $ros wheels need one of these Pythons: ${minors[*]/#/3.}." \
            "Install one, or source a ROS 2."
}

check_compiler() {
    local headers
    command -v "${CC:-cc}" >/dev/null && command -v "${CXX:-c++}" >/dev/null ||
        fail "A C and C++ compiler is needed. On Debian or Ubuntu: sudo apt install g++"
    headers=$("$1" -c 'import sysconfig; print(sysconfig.get_path("include"))')
    [ -f "$headers/Python.h" ] ||
        fail "Python's headers are needed. On Debian or Ubuntu: sudo apt install python3-dev"
    "$1" -c 'import ensurepip' 2>/dev/null ||
        fail "Python's venv module is needed. On Debian or Ubuntu: sudo apt install python3-venv"
}

# The folder is part of the state, because a virtual environment does not survive a move.
tools_state() {
    echo "$venv"
    cat "$root"/requirements/{tools,test}.txt | cksum
    [ "$ros" = sourced ] || cksum <"$root/requirements/$ros.txt"
}

install_tools() {
    local python numpy pip=("$venv/bin/python" -m pip install -r requirements/tools.txt)
    if ! grep -qsF "$venv/bin/python" "$venv/bin/pip"; then
        python=$(choose_python) || exit
        check_compiler "$python"
        find "$venv" -mindepth 1 -maxdepth 1 ! -name lock -exec rm -rf {} +
        if [ "$ros" = sourced ]; then
            quietly "$python" -m venv --system-site-packages "$venv"
        else
            quietly "$python" -m venv "$venv"
        fi
    fi
    if [ "$ros" = sourced ]; then
        say "using the sourced ROS 2 $ROS_DISTRO; installing the tools into ${venv##*/}"
        # The distribution's messages were compiled against its own NumPy.
        numpy=$(python3 -c 'import numpy; print(numpy.__version__.split(".")[0])')
        quietly "${pip[@]}" "numpy==$numpy.*"
    else
        say "installing ROS 2 $ros and the tools as wheels into ${venv##*/} (a few minutes, once)"
        quietly "${pip[@]}" -r "requirements/$ros.txt"
        mend_wheels
    fi
}

# The wheels' CMake files name the include folders of the machine that built them.
mend_wheels() {
    local python numpy
    python=$("$venv/bin/python" -c 'import sysconfig; print(sysconfig.get_path("include"))')
    numpy=$("$venv/bin/python" -c 'import numpy; print(numpy.get_include())')
    find "$venv"/share/*/cmake -name '*.cmake' -exec sed -i -E \
        -e "s|/opt/python/[^;\"]*/numpy/_?core/include|$numpy|g" \
        -e "s|/opt/python/[^;\"]*/include/python3[.0-9]*|$python|g" {} +
}

# prepend VARIABLE FOLDER...
prepend() {
    local folder
    for folder in "${@:2}"; do
        export "$1=$folder${!1:+:${!1}}"
    done
}

enter_environment() {
    export VIRTUAL_ENV=$venv
    prepend PATH "$venv/bin"
    [ "$ros" = sourced ] && return
    export ROS_DISTRO=$ros CMAKE_GENERATOR=Ninja
    prepend AMENT_PREFIX_PATH "$venv"
    prepend CMAKE_PREFIX_PATH "$venv"
    # Otherwise the wheels start every Python twice, to set this same path.
    prepend LD_LIBRARY_PATH "$venv"/lib/python3*/site-packages/ros_*.libs "$venv/lib"
    export _ROS_WHEELS_BOOTSTRAP_COMPLETE=1
}

# interface_package NAME DEPENDENCY MESSAGE FIELD...: the source of a package with one message.
interface_package() {
    local folder=$venv/interfaces/src/$1
    mkdir -p "$folder/msg"
    printf '%s\n' "${@:4}" >"$folder/msg/$3.msg"
    sed -e "s/angular_segmentation_msgs/$1/; s/std_msgs/$2/" \
        angular_segmentation_msgs/CMakeLists.txt >"$folder/CMakeLists.txt"
    sed -e "s/angular_segmentation_msgs/$1/; s/std_msgs/$2/" \
        angular_segmentation_msgs/package.xml >"$folder/package.xml"
}

# Two messages that the nodes use have no wheel. On a robot they come from rosdep.
build_interfaces() {
    say "generating the messages that have no wheel"
    interface_package tf2_msgs geometry_msgs TFMessage 'geometry_msgs/TransformStamped[] transforms'
    interface_package bond std_msgs Status 'std_msgs/Header header' 'string id' \
        'string instance_id' 'bool active' 'float32 heartbeat_timeout' 'float32 heartbeat_period'
    cd "$venv/interfaces"
    quietly python -m colcon --log-base /dev/null build --merge-install \
        --cmake-args -DBUILD_TESTING=OFF "-DPython3_EXECUTABLE=$venv/bin/python"
}

enter_interfaces() {
    [ "$ros" = sourced ] && return
    when_changed interfaces "$(declare -f build_interfaces | cksum) $(tools_state)" build_interfaces
    source "$venv/interfaces/install/local_setup.bash"
}

colcon_build() {
    quietly python -m colcon --log-base /dev/null build --merge-install --symlink-install \
        --build-base "$workspace/build" --install-base "$workspace/install" \
        --base-paths . angular_segmentation_msgs --packages-select "$@"
}

messages_state() {
    (cd "$root/angular_segmentation_msgs" && cksum CMakeLists.txt package.xml msg/*)
}

build_messages() {
    say "generating the messages"
    colcon_build angular_segmentation_msgs --cmake-args -DBUILD_TESTING=OFF \
        "-DPython3_EXECUTABLE=$venv/bin/python"
}

# Python, launch and configuration files are linked, so only a new one calls for a build.
package_state() (
    cd "$root"
    shopt -s nullglob globstar
    cksum setup.py setup.cfg package.xml angular_segmentation/core/**/*.{py,pxd}
    echo launch/*.launch.py config/*
)

build_package() {
    local module
    say "compiling the package"
    for module in $(find angular_segmentation/core -name '*.so'); do
        [ -f "${module%%.*}.py" ] || rm -f "$module"
    done
    colcon_build angular_segmentation
}

enter_workspace() {
    source "$workspace/install/local_setup.bash"
    prepend PATH "$workspace/install/lib/angular_segmentation"
}
