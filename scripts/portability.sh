#!/usr/bin/env bash
# Runs the core's tests built with Clang, and as older CPUs under emulation, which shows a wide
# instruction that has leaked into shared code. Needs Debian's clang, libomp-dev and qemu-user.
set -euo pipefail
cd "$(dirname "$0")/.."
make .venv/extra-test
export PATH="$PWD/.venv/bin:$PATH"

CXX=clang++ pip install --quiet --no-build-isolation --no-deps --upgrade --target build/clang/site \
  -Cbuild-dir=build/clang/cmake -Ccmake.define.DEPGOF_WERROR=ON .
PYTHONPATH=build/clang/site pytest -q tests/test_core tests/test_kernels/test_chi2.py tests/test_kernels/test_statistics.py

# Nehalem has no AVX. Emulation is slow, so the largest cases stay out.
emulate() { env -u OPENBLAS_CORETYPE qemu-x86_64 -cpu Nehalem .venv/bin/python "$@"; }
emulate -c 'import depgof; depgof.show_config()' | grep 'this CPU runs baseline)'
emulate -m pytest -q tests/test_core tests/test_kernels/test_chi2.py \
  -k 'not (five_sigma or no_correlation or 30011 or 70001 or 2000 or 512 or supremum or students)'
