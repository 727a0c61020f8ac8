# Builds and runs the examples against an installed tree:
#   cmake -S examples -B build -DCMAKE_PREFIX_PATH=PREFIX
#   cmake --build build && ctest --test-dir build
cmake_minimum_required(VERSION 3.20)
project(tesseral_examples C CXX Fortran)
enable_testing()

find_package(tesseral 1.0 REQUIRED)

add_executable(polarisation cpp/polarisation.cc)
target_link_libraries(polarisation tesseral::tesseral)

add_executable(analysis c/analysis.c)
target_link_libraries(analysis tesseral::tesseral)

add_executable(gradient fortran/gradient.f90)
target_link_libraries(gradient tesseral::fortran)

foreach(program polarisation analysis gradient)
  add_test(NAME ${program} COMMAND ${program})
endforeach()

find_package(Python3 3.10 REQUIRED COMPONENTS Interpreter)
foreach(script spectrum wind)
  add_test(NAME ${script} COMMAND Python3::Interpreter "${PROJECT_SOURCE_DIR}/python/${script}.py")
  set_tests_properties(${script} PROPERTIES ENVIRONMENT "PYTHONPATH=${tesseral_PYTHON_DIR}")
endforeach()
