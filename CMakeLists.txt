cmake_minimum_required(VERSION 3.24)
project(levity LANGUAGES CXX)

option(LEVITY_BINDINGS "Build the Python extension" ON)
option(LEVITY_UNITY "Compile the extension as one file: faster at first, slower after an edit" ON)
option(LEVITY_TESTS "Build the C++ tests" OFF)
option(LEVITY_WERROR "Treat compiler warnings as errors" OFF)
option(LEVITY_SANITIZE "Build with AddressSanitizer and UBSan" OFF)

list(APPEND CMAKE_MODULE_PATH "${PROJECT_SOURCE_DIR}/cmake")
find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(OpenMP REQUIRED)
include(PythonPackageFile)
include(Eigen)
include(Mmg)

add_library(levity STATIC cpp/remesh/mmg.cpp cpp/remesh/polish.cpp)
set_target_properties(levity PROPERTIES POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden)
target_include_directories(levity PUBLIC cpp)
target_compile_features(levity PUBLIC cxx_std_20)
target_link_libraries(levity PUBLIC OpenMP::OpenMP_CXX levity_eigen PRIVATE levity_mmg)
# Without fused multiply-adds the AVX2 and the portable kernels round alike.
target_compile_options(levity PUBLIC -Wall -Wextra -Wshadow -Wno-psabi -ffp-contract=off)
# GCC's -O3 takes half as long again. These of its passes are what Eigen's loops need.
target_compile_options(levity PUBLIC
  "$<$<AND:$<CONFIG:Release>,$<CXX_COMPILER_ID:GNU>>:-O2;-fpeel-loops;-ftree-vectorize;-fvect-cost-model=dynamic>")
if(LEVITY_WERROR)
  target_compile_options(levity PUBLIC -Werror)
endif()
if(LEVITY_SANITIZE)
  # The checks left out come at each use of a pointer, which in Eigen is most of the compiler's
  # time. A bad pointer still crashes, or is caught by AddressSanitizer.
  target_compile_options(levity PUBLIC -fsanitize=address,undefined -fno-sanitize-recover=all
    -fno-sanitize=null,alignment,vptr,pointer-overflow,object-size)
  target_link_options(levity PUBLIC -fsanitize=address,undefined)
endif()

if(LEVITY_BINDINGS)
  include(Pybind11)
  pybind11_add_module(_core NO_EXTRAS
    cpp/bindings/module.cpp cpp/bindings/mesh.cpp cpp/bindings/fem.cpp cpp/bindings/linalg.cpp
    cpp/bindings/metric.cpp cpp/bindings/remesh.cpp cpp/bindings/render.cpp
    cpp/bindings/grid.cpp cpp/bindings/stress.cpp cpp/bindings/surface.cpp)
  target_link_libraries(_core PRIVATE levity)
  # Every file would instantiate much the same of pybind11 and Eigen, which is most of its time.
  if(LEVITY_UNITY)
    set_target_properties(_core PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  endif()
  set_target_properties(_core PROPERTIES INSTALL_RPATH "$ORIGIN")
  install(TARGETS _core DESTINATION levity)
  if(LEVITY_BUNDLED_MMG)
    install(FILES "${LEVITY_BUNDLED_MMG}" DESTINATION levity)
  endif()
endif()

if(LEVITY_TESTS)
  enable_testing()
  add_subdirectory(tests/cpp)
endif()
