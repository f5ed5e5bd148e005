#!/usr/bin/env bash
# Builds and tests on other Pythons, which come from conda-forge. Takes the names of the checks to
# run, or runs newest and free_threaded; the third is oldest. Needs micromamba and g++.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/common.sh

# Makes the environment $1 from conda-forge's packages in $2 and pip's in $3. Then it installs the
# checkout there, and runs pytest with any more arguments.
build_and_test() {
  local here=$store/pythons/$1 from_conda from_pip
  local python=$here/python/bin/python
  read -ra from_conda <<<"$2"
  read -ra from_pip <<<"$3"
  conda_environment "$here/python" pip "${from_conda[@]}"
  "$python" -m pip install --quiet --only-binary :all: pytest threadpoolctl "${from_pip[@]}"
  build_wheel "$python" "$here"
  "$python" -m pip install --quiet --no-deps --force-reinstall "$here"/dist/*.whl
  counted "$1" "$python" -c 'import sys, numpy, scipy, depgof
gil = "on" if getattr(sys, "_is_gil_enabled", lambda: True)() else "off"
print(f"Python {sys.version.split()[0]}, GIL {gil}, NumPy {numpy.__version__}, SciPy {scipy.__version__}")'
  counted "$1, tests" "$python" -m pytest -q -r fE -o cache_dir="$here/pytest" "${@:4}"
}

check_newest() {
  build_and_test newest python=3.15 'numpy==2.5.* scipy==1.18.* arch hypothesis matplotlib pandas'
}

# The tests in which threads meet. Those of test_threads.py fail if anything turns the GIL on.
check_free_threaded() {
  build_and_test free_threaded 'python=3.14 python-freethreading' 'numpy scipy pandas matplotlib' \
    tests/test_base tests/test_api/test_monitor*.py tests/test_data/test_{executors,scheduling}.py
}

check_oldest() {
  build_and_test oldest python=3.10 'numpy==1.24.0 scipy==1.11.1 arch hypothesis pandas'
}

(($#)) || set -- newest free_threaded
for check; do "check_$check"; done
report
