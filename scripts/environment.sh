# The set-up behind scripts/run, to be sourced with $root naming the checkout.
#
# What takes time is made once for all checkouts, in $cache: the environment $venv, the generated
# messages and the compiler's work. A checkout has only its $workspace of links, and the compiled
# modules beside their source.

cache=${ANGULAR_SEGMENTATION_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/angular_segmentation}
cache=$(realpath -m "$cache")
export ANGULAR_SEGMENTATION_CACHE=$cache
unset PYTHONDONTWRITEBYTECODE # The tests start hundreds of Pythons.

say() { echo "[set-up] $*" >&2; }
fail() { echo "$*" >&2 && exit 1; }

# Runs a command, and shows its output only if it fails.
quietly() {
    local output
    output=$("$@" 2>&1 </dev/null) || { echo "$output" >&2 && fail "Failed: $*"; }
}

# A short name for the standard input.
digest() { sha256sum | cut -c -16; }

# Waits until no other set-up works in this folder, and keeps others out until `unlock`.
lock() {
    mkdir -p "$1"
    exec {held}>"$1/lock"
    flock --nonblock "$held" || { say "waiting for another set-up to finish" && flock "$held"; }
}
unlock() { exec {held}>&-; }

# when_changed PATH STATE STEP: runs STEP unless it last succeeded in this same STATE.
when_changed() {
    local stamp="$1.stamp"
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
        kilted | jazzy) venv=$cache/$ros${PYTHON:+-$(digest <<<"$PYTHON")} ;;
        sourced) venv=$cache/sourced-${ROS_DISTRO:?no ROS 2 is sourced} ;;
        *) fail "ANGULAR_SEGMENTATION_ROS is '$ros'. It can be sourced, kilted or jazzy." ;;
    esac
    workspace=$root/.workspace/${venv##*/}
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
ros_state() {
    echo "$venv"
    [ "$ros" = sourced ] || cksum <"$root/requirements/$ros.txt"
}

tools_state() {
    ros_state
    cat "$root"/requirements/{tools,test}.txt | cksum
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
        say "using the sourced ROS 2 $ROS_DISTRO; installing the tools into $venv"
        # The distribution's messages were compiled against its own NumPy.
        numpy=$(python3 -c 'import numpy; print(numpy.__version__.split(".")[0])')
        quietly "${pip[@]}" "numpy==$numpy.*"
    else
        say "installing ROS 2 $ros and the tools as wheels into $venv (a few minutes, once)"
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

# generate_messages PREFIX SOURCE: builds the message packages in one folder into the other.
generate_messages() {
    rm -rf "$1"
    quietly python -m colcon --log-base /dev/null build --merge-install --base-paths "$2" \
        --build-base "$1/build" --install-base "$1" \
        --cmake-args -DBUILD_TESTING=OFF "-DPython3_EXECUTABLE=$venv/bin/python"
    rm -r "$1/build"
}

# interface_package NAME DEPENDENCY MESSAGE FIELD...: the source of a package with one message.
interface_package() {
    local file folder=$venv/interface_sources/$1
    mkdir -p "$folder/msg"
    printf '%s\n' "${@:4}" >"$folder/msg/$3.msg"
    for file in CMakeLists.txt package.xml; do
        sed "s/angular_segmentation_msgs/$1/; s/std_msgs/$2/" "angular_segmentation_msgs/$file" \
            >"$folder/$file"
    done
}

# Two messages that the nodes use have no wheel. On a robot they come from rosdep.
build_interfaces() {
    say "generating the messages that have no wheel"
    interface_package tf2_msgs geometry_msgs TFMessage 'geometry_msgs/TransformStamped[] transforms'
    interface_package bond std_msgs Status 'std_msgs/Header header' 'string id' \
        'string instance_id' 'bool active' 'float32 heartbeat_timeout' 'float32 heartbeat_period'
    generate_messages "$venv/interfaces" "$venv/interface_sources"
}

enter_interfaces() {
    [ "$ros" = sourced ] && return
    when_changed "$venv/interfaces" "$(ros_state && declare -f build_interfaces)" build_interfaces
    source "$venv/interfaces/local_setup.bash"
}

# ROS 2 and the tools, with nothing of this package. Call it with $venv locked.
enter_tools() {
    when_changed "$venv/tools" "$(tools_state)" install_tools
    enter_environment
    enter_interfaces
}

build_messages() {
    say "generating the messages"
    generate_messages "$messages" angular_segmentation_msgs
}

# Each version of the messages has a folder of its own, so checkouts that differ do not collide.
enter_messages() {
    local state
    state=$(cd "$root/angular_segmentation_msgs" && cksum CMakeLists.txt package.xml msg/* | digest)
    messages=$venv/messages/$state
    mkdir -p "$venv/messages"
    when_changed "$messages" "$(ros_state)" build_messages
    source "$messages/local_setup.bash"
}

# Python, launch and configuration files are linked, so only a new one calls for a build.
package_state() (
    cd "$root"
    shopt -s nullglob globstar
    echo "$root" "$venv"
    cksum setup.py setup.cfg package.xml angular_segmentation/core/**/*.{py,pxd}
    echo launch/*.launch.py config/*
)

build_package() {
    local module
    say "compiling the package"
    for module in $(find angular_segmentation/core -name '*.so'); do
        [ -f "${module%%.*}.py" ] || rm -f "$module"
    done
    quietly python -m colcon --log-base /dev/null build --merge-install --symlink-install \
        --base-paths . --build-base "$workspace/build" --install-base "$workspace/install"
    find "$cache/core" -type f -mtime +30 -delete # unused for that many days
}

enter_workspace() {
    mkdir -p "$workspace"
    when_changed "$workspace/package" "$(package_state)" build_package
    source "$workspace/install/local_setup.bash"
    prepend PATH "$workspace/install/lib/angular_segmentation"
}
