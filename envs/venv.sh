#!/bin/sh
# Chooses a Python and gives the Makefile a .venv to install into. See docs/installing.md.
#
#   sh envs/venv.sh [PYTHON]            keep .venv if it is usable, or else create it afresh
#   sh envs/venv.sh --usable [PYTHON]   only say, by the exit status, whether it is usable
#
# COMPILE=1 accepts a Python for which some pinned packages have no wheel.
# This is POSIX shell, and the check below also runs on Python 2.7, so that old systems get an answer.
set -u

# Prints "ok PATH", "compile REASON" or "no REASON". The limits follow from the wheels that are
# published for envs/requirements.txt: look at them again when a pin changes.
CHECK='
import os, platform, sys, sysconfig

def answer(verdict, text):
    print(verdict + " " + text)
    sys.exit()

def numbers(version):
    return tuple(int(part) for part in version.split(".")[:2] if part.isdigit())

def glibc():
    try:
        return numbers(os.confstr("CS_GNU_LIBC_VERSION").split()[1])
    except (AttributeError, OSError, ValueError):
        return ()

def missing_wheels():
    system, machine = platform.system(), platform.machine()
    if platform.python_implementation() != "CPython" or sys.maxsize < 2**32:
        return "numba has wheels only for 64-bit CPython"
    if (system, machine) == ("Linux", "x86_64"):
        if glibc() < (2, 27):
            return "numba and others have no wheels for Linux without glibc 2.27 or later"
    elif (system, machine) == ("Darwin", "arm64"):
        if numbers(platform.mac_ver()[0]) < (12,):
            return "numba, llvmlite and scipy have no wheels for macOS before 12"
    elif (system, machine) == ("Linux", "aarch64"):
        return "pymatching and stim have no wheels for Linux on Arm"
    elif (system, machine) == ("Darwin", "x86_64"):
        return "numba and llvmlite have no wheels for Intel Macs (on Apple silicon, use an arm64 Python)"
    else:
        return "some packages have no wheels for %s on %s" % (system, machine)
    if sys.version_info >= (3, 14):
        return "immutables has no wheel for Python 3.14 or later"
    if sysconfig.get_config_var("Py_GIL_DISABLED"):
        return "some packages have no wheels for free-threaded Python"

name = "Python %d.%d" % tuple(sys.version_info[:2])
if sys.version_info < (3, 11):
    answer("no", name + " is too old")
if platform.system() == "Windows":
    answer("no", "Windows needs WSL")
try:
    import ensurepip, venv
except ImportError:
    package = "python%d.%d-venv" % tuple(sys.version_info[:2])
    answer("no", "%s cannot make a venv (on Debian or Ubuntu, install %s)" % (name, package))
for module in ("ssl", "ctypes"):
    try:
        __import__(module)
    except ImportError:
        answer("no", "%s was built without its %s module" % (name, module))
if missing_wheels() and os.environ.get("COMPILE") != "1":
    answer("compile", missing_wheels())
# The Python behind an activated venv, since that venv may be the one that we replace.
answer("ok", getattr(sys, "_base_executable", sys.executable))
'

# Runs the check with the given command. Sets $verdict and $detail, and succeeds if it suits.
suits() {
    verdict=no detail="not found"
    command -v "$1" > /dev/null 2>&1 || return 1
    answer=$("$@" -c "$CHECK" 2> /dev/null < /dev/null | tail -n 1)
    case $answer in
        "ok "* | "compile "* | "no "*) verdict=${answer%% *} detail=${answer#* } ;;
        *) detail="does not run as Python (a pyenv shim needs its version selected)" ;;
    esac
    [ "$verdict" = ok ]
}

# Whether .venv was finished, still runs, and comes from the given Python if there is one.
# A finished .venv needs no wheels: whatever lacked one has been compiled.
usable() (
    export COMPILE=1
    [ -f .venv/installed ] && suits .venv/bin/python || exit 1
    current=$detail
    [ $# -eq 0 ] || { suits "$@" && [ "$detail" -ef "$current" ]; }
)

# Like `suits`, but notes the reason for a refusal.
reasons="" can_compile=""
consider() {
    suits "$@" && return
    reasons="$reasons
  $*: $detail"
    if [ "$verdict" = compile ]; then can_compile=yes; fi
    return 1
}

choose() {
    if [ $# -gt 0 ]; then
        consider "$@"
    else
        consider python3 || consider python3.13 || consider python3.12 || consider python3.11
    fi
}

if [ "${1-}" = --usable ]; then
    shift
    usable "$@"
    exit
fi

usable "$@" && exit

if ! choose "$@"; then
    {
        echo "fibcode: found no suitable Python, and changed nothing.$reasons"
        echo "It needs Python 3.11 to 3.13, on x86-64 Linux or an Apple silicon Mac."
        echo "To name a Python: make PYTHON=/path/to/python3.13"
        if [ -n "$can_compile" ]; then
            echo "To build the missing wheels, if you have compilers: make COMPILE=1${1+ PYTHON=\"$*\"}"
        fi
        echo "docs/installing.md says what to do on each platform."
    } >&2
    exit 1
fi

if [ -e .venv ]; then
    echo "Replacing .venv, which is unfinished, broken or from another Python."
fi
echo "Creating .venv with $detail"
rm -rf .venv && "$detail" -m venv .venv
