# What the scripts that build and test wheels share. Source it from the top of the checkout.
# They keep their environments and builds in $DEPGOF_BUILD, by default build/.
# shellcheck shell=bash disable=SC2034
root=$PWD
store=$(realpath -m "${DEPGOF_BUILD:-build}")
counts=()
status=0
unset PYTHONPATH PYTHONDONTWRITEBYTECODE OMP_NUM_THREADS
export OMP_WAIT_POLICY=passive OPENBLAS_NUM_THREADS=1 PIP_ROOT_USER_ACTION=ignore
mkdir -p "$store"

# Runs a command that fills the folder $1, unless that very command has filled it before.
once() {
  [[ -f $1.made && $(<"$1.made") == "$*" ]] && return
  rm -rf "$1" "$1.made"
  "${@:2}"
  echo "$*" >"$1.made"
}

# Installs packages of conda-forge in the folder $1.
conda_environment() {
  once "$1" micromamba create --quiet --yes --override-channels -c conda-forge -p "$@"
}

# Builds the checkout with the Python $1, and any more options of pip's, into $2/dist.
build_wheel() {
  env -u _PYTHON_HOST_PLATFORM "$1" -m pip install --quiet cmake ninja pybind11 scikit-build-core
  rm -rf "$2/dist"
  "$1" -m pip wheel --quiet --no-deps --no-build-isolation --wheel-dir "$2/dist" \
    -Cbuild-dir="$2/cmake" "${@:3}" "$root"
}

# Runs a check, and keeps the last line of its output under the title $1. A failure stops no other.
# The pipes are for Wine, in which Python cannot start on every kind of standard stream.
counted() {
  local log verdict=ok
  log=$(mktemp)
  echo "== $1"
  true | "${@:2}" 2>&1 | tee "$log" || { verdict=FAILED status=1; }
  counts+=("$verdict: $1: $(tail -n 1 "$log" | tr -d '\r')")
  rm "$log"
}

report() {
  echo "== counts, after $SECONDS seconds"
  printf '%s\n' "${counts[@]}"
  exit "$status"
}

# Python code that runs the examples of the README, given its path.
readme='
import doctest, sys
flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
failed, tried = doctest.testfile(sys.argv[1], False, optionflags=flags, encoding="utf-8")
print(tried - failed, "of", tried, "examples passed")
sys.exit(failed or not tried)'
