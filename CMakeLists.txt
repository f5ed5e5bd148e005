cmake_minimum_required(VERSION 3.20...4.0)
project(depgof LANGUAGES CXX)

if(MSVC)
  message(FATAL_ERROR "depgof cannot be built with MSVC or clang-cl: it needs GCC's vector "
    "extensions and POSIX threads. Install a wheel, or put MinGW-w64's g++ on the PATH and set "
    "CXX=g++ and CMAKE_GENERATOR=Ninja. See docs/install.md.")
endif()

option(DEPGOF_OPENMP "Use OpenMP where the compiler has it" ON)
option(DEPGOF_WERROR "Treat compiler warnings as errors" OFF)
option(DEPGOF_SANITIZE "Build with AddressSanitizer and UBSan" OFF)
option(DEPGOF_FINGERPRINT "Build the core into scripts/fingerprint.cpp, without Python" OFF)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

find_package(Threads REQUIRED)

include_directories(cpp)
add_compile_options(-Wall -Wextra -Wshadow -Wno-psabi -fno-math-errno)
if(DEPGOF_WERROR)
  add_compile_options(-Werror)
endif()
if(DEPGOF_SANITIZE)
  set(sanitizers -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
  add_compile_options(${sanitizers} -Og -g1 -D_GLIBCXX_ASSERTIONS)
  add_link_options(${sanitizers})
endif()

if(MINGW)
  # GCC cannot align the stack for AVX on Windows, yet may spill vectors with aligned moves.
  add_compile_options(-Wa,-muse-unaligned-vector-move)
  add_compile_definitions(MS_WIN64) # Older Pythons' headers define it for MSVC alone.
  add_link_options(-static) # The runtimes of C++, threads and OpenMP go into the module.
endif()

# No link-time optimisation: it could move wide instructions into code that every CPU runs.
file(GLOB core CONFIGURE_DEPENDS cpp/core/*/*.cpp)
if(DEPGOF_FINGERPRINT)
  add_executable(_core scripts/fingerprint.cpp ${core} cpp/simd/dispatch.cpp)
  set_target_properties(_core PROPERTIES OUTPUT_NAME fingerprint)
else()
  find_package(Python REQUIRED COMPONENTS Development.Module OPTIONAL_COMPONENTS Interpreter)
  find_package(pybind11 CONFIG REQUIRED)
  file(GLOB bindings CONFIGURE_DEPENDS cpp/bindings/*.cpp)
  pybind11_add_module(_core NO_EXTRAS ${bindings} ${core} cpp/simd/dispatch.cpp)

  # Headers take most of the build: pybind11's are read once, and so are the common standard ones.
  set_target_properties(_core PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  set_source_files_properties(${bindings} PROPERTIES UNITY_GROUP bindings)
  target_precompile_headers(_core PRIVATE <algorithm> <cmath> <functional> <span> <vector>)
endif()
target_link_libraries(_core PRIVATE Threads::Threads ${CMAKE_DL_LIBS})

function(add_vector_target name)
  add_library(simd_${name} OBJECT cpp/simd/routines.cpp)
  target_compile_definitions(simd_${name} PRIVATE DEPGOF_TARGET=${name})
  target_compile_options(simd_${name} PRIVATE -ffp-contract=fast -fno-trapping-math ${ARGN})
  target_link_libraries(_core PRIVATE simd_${name})
endfunction()

add_vector_target(baseline)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64" AND NOT CMAKE_OSX_ARCHITECTURES MATCHES "arm64")
  add_vector_target(avx2 -march=x86-64-v3)
  add_vector_target(avx512 -march=x86-64-v4 -mprefer-vector-width=512)
  target_compile_definitions(_core PRIVATE DEPGOF_X86_TARGETS)
endif()

if(DEPGOF_OPENMP)
  find_package(OpenMP COMPONENTS CXX)
  if(OpenMP_CXX_FOUND AND MINGW) # CMake's target would name the DLL.
    target_compile_options(_core PRIVATE -fopenmp)
    target_link_options(_core PRIVATE -fopenmp)
  elseif(OpenMP_CXX_FOUND)
    target_link_libraries(_core PRIVATE OpenMP::OpenMP_CXX)
  endif()
endif()

install(TARGETS _core DESTINATION depgof)
