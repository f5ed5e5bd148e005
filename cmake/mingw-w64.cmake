# Builds for 64-bit Windows on Linux, with MinGW-w64. scripts/windows.sh shows how to use it.
# The environment names a Windows Python: its folder, WINDOWS_PYTHON, holds include/ and libs/.
set(CMAKE_SYSTEM_NAME Windows)
set(CMAKE_SYSTEM_PROCESSOR AMD64)
set(CMAKE_CXX_COMPILER x86_64-w64-mingw32-g++-posix) # The win32 variant has no std::mutex.

file(GLOB library "$ENV{WINDOWS_PYTHON}/libs/python3[0-9][0-9].lib")
if(NOT library MATCHES "python([0-9]+)\\.lib$")
  message(FATAL_ERROR "Set WINDOWS_PYTHON to the folder of a Windows Python.")
endif()
set(PYTHON_MODULE_EXT_SUFFIX ".cp${CMAKE_MATCH_1}-win_amd64.pyd")
set(PYBIND11_USE_CROSSCOMPILING ON)
set(Python_LIBRARY "${library}")
set(Python_INCLUDE_DIR "$ENV{WINDOWS_PYTHON}/include")
