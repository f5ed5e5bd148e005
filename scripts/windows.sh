#!/usr/bin/env bash
# Builds a Windows wheel with MinGW, installs it in a Windows Python under Wine, and runs the README
# and the tests there. Arguments go to pytest. Needs micromamba, and Debian's wine, wine64,
# g++-mingw-w64-x86-64-posix and clang.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/common.sh
here=$store/windows
version=3.11

conda_environment "$here/builder" python=$version pip
CONDA_OVERRIDE_WIN=10 conda_environment "$here/python" --platform win-64 python=$version
builder=$here/builder/bin/python

WINDOWS_PYTHON=$here/python _PYTHON_HOST_PLATFORM=win-amd64 build_wheel "$builder" "$here" \
  -Ccmake.toolchain-file="$root/cmake/mingw-w64.cmake" -Ccmake.python-hints=false

# Under Wine 8, the OpenBLAS of later NumPy wheels crashes, and Dask's distributed never starts: it
# waits for the coarse clock of Windows.
once "$here/packages" "$builder" -m pip install --quiet --no-compile --platform win_amd64 \
  --only-binary :all: --target "$here/packages" numpy==2.2.6 scipy==1.15.3 arch colorama \
  'dask[array,dataframe]' hypothesis matplotlib pandas pip polars pyarrow \
  pytest pytest-xdist threadpoolctl tqdm tzdata xarray

export WINEPREFIX=$here/wine WINEDEBUG=-all
export WINEDLLOVERRIDES='mscoree,mshtml,wbemprox,winedbg.exe=;ucrtbase=n,b'
export WINEPATH="Z:$here/python;Z:$here/python/Library/bin"
once "$WINEPREFIX" wine winecfg -v win10

# Polars takes its random bytes from a DLL that Windows has and Wine 8 lacks.
random=$WINEPREFIX/drive_c/windows/system32/bcryptprimitives.dll
if [[ ! -e $random ]]; then
  printf 'EXPORTS\nProcessPrng = advapi32.SystemFunction036\n' >"$here/random.def"
  x86_64-w64-mingw32-g++-posix -shared -static "$here/random.def" -o "$random"
fi

windows_python() {
  PYTHONPATH="Z:$here/packages" PYTHONPYCACHEPREFIX="Z:$here/bytecode" \
    wine "$here/python/python.exe" "$@"
}

# CMake takes Clang for MSVC when it is called as clang-cl.
refusal() {
  local said
  rm -rf "$here/msvc" && mkdir "$here/msvc" && ln -s "$(command -v clang)" "$here/msvc/clang-cl"
  said=$(PATH=$here/builder/bin:$PATH CXX=$here/msvc/clang-cl cmake -S . -B "$here/msvc" -G Ninja \
    -DCMAKE_SYSTEM_NAME=Windows -DCMAKE_CXX_COMPILER_WORKS=ON 2>&1) && return 1
  grep 'cannot be built with MSVC' <<<"$said"
}

# Fails if the module needs a DLL that neither Windows nor Python has.
libraries() {
  local needed
  needed=$(x86_64-w64-mingw32-objdump -p "$here"/python/Lib/site-packages/depgof/_core*.pyd |
    sed -n 's/.*DLL Name: //p')
  xargs <<<"$needed"
  ! grep -viE '^(kernel32|msvcrt|python3[0-9]+)\.dll$' <<<"$needed"
}

wheel=$(echo "$here"/dist/*-win_amd64.whl)
rm -rf "$here"/python/Lib/site-packages/depgof*
counted install windows_python -m pip install --no-index --no-deps "Z:$wheel"
counted MSVC refusal
counted DLLs libraries
counted build windows_python -c 'from depgof import _core as core
assert core.has_openmp() and len(core.targets()) > 1
print("OpenMP, and the vector targets", *core.targets())'
counted README windows_python -c "$readme" README.md
counted tests windows_python -m pytest -q -r fE -o cache_dir="Z:$here/pytest" "$@"
report
