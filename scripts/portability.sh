#!/usr/bin/env bash
# Checks the core with other compilers and on other processors. Takes the names of the checks to
# run, or runs them all. Needs Debian's clang, libomp-dev, clang-19, libc++-19-dev,
# libc++abi-19-dev, g++-aarch64-linux-gnu and qemu-user.
set -euo pipefail
cd "$(dirname "$0")/.."
make .venv/extra-test
export PATH="$PWD/.venv/bin:$PATH"
tests=(tests/test_core tests/test_kernels/test_{chi2,limit}.py)

# Builds in build/$1, with any more options of pip's, and runs the core's tests.
build_and_test() {
  pip install --quiet --no-build-isolation --no-deps --upgrade --target "build/$1/site" \
    -Cbuild-dir="build/$1/cmake" -Ccmake.define.DEPGOF_WERROR=ON "${@:2}" .
  PYTHONPATH="build/$1/site" pytest -q "${tests[@]}" tests/test_kernels/test_statistics.py \
    tests/test_base/test_{runtime,survival}.py
}

# Builds fingerprint.cpp in build/$1, with any more options of CMake's.
build_fingerprint() {
  cmake -S . -B "build/$1" -G Ninja -DCMAKE_BUILD_TYPE=Release -DDEPGOF_FINGERPRINT=ON \
    -DDEPGOF_WERROR=ON "${@:2}" >/dev/null
  ninja --quiet -C "build/$1"
}

check_clang() { CXX=clang++ build_and_test clang; }

# As on macOS: libc++, and no OpenMP. glibc ends a thread with GCC's unwinder, and libc++ would
# crash on that if it found LLVM's first.
check_libcxx() {
  CXX=clang++-19 CXXFLAGS=-stdlib=libc++ LDFLAGS=-lgcc_s \
    build_and_test libcxx -Ccmake.define.DEPGOF_OPENMP=OFF
}

# The tiles of the avx512 target, for a machine that lacks it: the compiler splits each vector.
# That slows the draws too much for the test of how soon Ctrl-C stops them.
check_widest() {
  CXXFLAGS=-DDEPGOF_WIDEST PYTEST_ADDOPTS='-k "not ctrl_c"' build_and_test widest
}

# Nehalem has no AVX, so it shows a wide instruction that has leaked into shared code. Emulation is
# slow, so the largest cases stay out.
check_nehalem() {
  local slow='five_sigma or no_correlation or supremum or students'
  local large='30011 or 70001 or 2000 or 1256-512 or terms_of_a_long_series'
  local python=(env -u OPENBLAS_CORETYPE qemu-x86_64 -cpu Nehalem .venv/bin/python)
  "${python[@]}" -c 'import depgof; depgof.show_config()' | grep 'this CPU runs baseline)'
  "${python[@]}" -m pytest -q "${tests[@]}" -k "not ($slow or $large)"
}

# The whole suite on each vector target, with NumPy held to the same width.
check_targets() {
  local -A numpy_off=([avx512]='' [avx2]='X86_V4 AVX512_ICL AVX512_SPR')
  numpy_off[baseline]="X86_V3 ${numpy_off[avx2]}"
  for target in $(python -c 'from depgof import _core; print(*_core.targets())'); do
    DEPGOF_TARGET=$target NPY_DISABLE_CPU_FEATURES=${numpy_off[$target]} make test
  done
}

check_arm() {
  build_fingerprint native
  CXX=aarch64-linux-gnu-g++ build_fingerprint arm -DCMAKE_SYSTEM_NAME=Linux \
    -DCMAKE_SYSTEM_PROCESSOR=aarch64
  build/native/fingerprint >build/native/results
  qemu-aarch64 -L /usr/aarch64-linux-gnu build/arm/fingerprint >build/arm/results
  python scripts/compare_fingerprints.py build/{native,arm}/results
}

(($#)) || set -- targets clang libcxx widest nehalem arm
for check; do
  echo "== $check"
  "check_$check"
done
