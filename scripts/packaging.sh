#!/usr/bin/env bash
# Tests the ways to install on x86-64 Linux. Takes the names of the checks to run, or runs wheel,
# sdist and git. Needs micromamba, bubblewrap and g++.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/common.sh
here=$store/packaging
tools=$here/tools
tag=manylinux_2_17_x86_64

conda_environment "$tools" python=3.11 pip gxx_linux-64=14 sysroot_linux-64=2.17 patchelf
"$tools/bin/python" -m pip install --quiet auditwheel build

# Runs Python in a root that holds only glibc 2.17, that Python, and the files that it is to run.
bare_python() {
  bwrap --unshare-all --die-with-parent --clearenv --proc /proc --dev /dev --tmpfs /tmp \
    --ro-bind "$tools/x86_64-conda-linux-gnu/sysroot/lib64" /lib64 --bind "$here/bare" /python \
    --ro-bind "$here/repaired" /repaired --ro-bind "$here/downloads" /downloads \
    --ro-bind README.md /README.md --ro-bind scripts/beside_sklearn.py /beside_sklearn.py \
    --setenv OPENBLAS_NUM_THREADS 1 --setenv OMP_WAIT_POLICY passive \
    --setenv PIP_ROOT_USER_ACTION ignore /python/bin/python "$@"
}

# The C++ library goes into the module, as old systems have none for C++20. The unwinder must stay
# the system's, with which glibc ends threads.
check_wheel() {
  CXX=$tools/bin/x86_64-conda-linux-gnu-g++ LDFLAGS='-static-libstdc++ -Wl,--exclude-libs,ALL' \
    build_wheel "$tools/bin/python" "$here"
  rm -rf "$here/repaired"
  PATH=$tools/bin:$PATH AUDITWHEEL_LD_LIBRARY_PATH=$tools/lib \
    auditwheel repair --plat "$tag" --wheel-dir "$here/repaired" "$here"/dist/*.whl
  local wheel
  wheel=$(basename "$here"/repaired/*.whl)

  conda_environment "$here/bare" python=3.11 pip libstdcxx
  rm -f "$here"/bare/lib/libgomp*
  once "$here/downloads" "$tools/bin/python" -m pip download --quiet --only-binary :all: \
    --platform manylinux2014_x86_64 --dest "$here/downloads" scikit-learn
  bare_python -m pip install --quiet --no-index --find-links /downloads scikit-learn
  counted "$wheel" bare_python -m pip install --no-index --no-deps --force-reinstall "/repaired/$wheel"
  counted "README, from the wheel" bare_python -c "$readme" /README.md
  counted "depgof, then scikit-learn" bare_python /beside_sklearn.py depgof sklearn
  counted "scikit-learn, then depgof" bare_python /beside_sklearn.py sklearn depgof

  # The tests of threads and forks start programs of their own, so they run outside that root.
  once "$here/runtime" python_with "$here/runtime" "$tools/bin/python" numpy scipy pytest threadpoolctl
  "$here/runtime/bin/pip" install --quiet --no-deps --force-reinstall "$here/repaired/$wheel"
  counted "threads and forks, from the wheel" "$here/runtime/bin/pytest" -q -r fEs \
    tests/test_base/test_{runtime,survival}.py
}

# Makes the virtual environment $1 of the Python $2, with these packages.
python_with() {
  "$2" -m venv "$1"
  "$1/bin/pip" install --quiet "${@:3}"
}

# Builds $2 as a user would, with the system's compiler.
install_from() {
  local venv=$here/user
  once "$venv" python_with "$venv" python3 numpy scipy
  "$venv/bin/pip" install --quiet --no-deps --force-reinstall --no-cache-dir "$2"
  ls "$venv"/lib/*/site-packages/depgof/{py.typed,_core.pyi} >/dev/null
  counted "README, from $1" "$venv/bin/python" -c "$readme" README.md
}

check_sdist() {
  rm -rf "$here/sdist"
  "$tools/bin/python" -m build --sdist --outdir "$here/sdist" >/dev/null
  install_from "the sdist" "$here"/sdist/*.tar.gz
}

check_git() { install_from "the committed tree" "git+file://$root"; }

(($#)) || set -- wheel sdist git
for check; do "check_$check"; done
report
