# find_package(tesseral) defines tesseral::tesseral for C and C++, and tesseral::fortran.
get_filename_component(tesseral_PREFIX "${CMAKE_CURRENT_LIST_DIR}/../../.." ABSOLUTE)
set(tesseral_BACKEND_DIR "${tesseral_PREFIX}/lib/tesseral/backends")
set(tesseral_PYTHON_DIR "${tesseral_PREFIX}/lib/tesseral/python")

if(NOT TARGET tesseral::tesseral)
  add_library(tesseral::tesseral SHARED IMPORTED)
  set_target_properties(tesseral::tesseral PROPERTIES
    IMPORTED_LOCATION "${tesseral_PREFIX}/lib/libtesseral.so.1"
    IMPORTED_SONAME libtesseral.so.1
    INTERFACE_INCLUDE_DIRECTORIES "${tesseral_PREFIX}/include")
  if(CMAKE_CXX_COMPILER_LOADED)
    target_compile_features(tesseral::tesseral INTERFACE cxx_std_20)
  endif()
endif()

# A compiled module suits one compiler only, so the project that uses it compiles it.
if(CMAKE_Fortran_COMPILER_LOADED AND NOT TARGET tesseral::fortran)
  add_library(tesseral_fortran STATIC EXCLUDE_FROM_ALL
    "${tesseral_PREFIX}/include/tesseral/tesseral.f90")
  set_target_properties(tesseral_fortran PROPERTIES
    Fortran_MODULE_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}/tesseral_modules"
    POSITION_INDEPENDENT_CODE ON)
  target_include_directories(tesseral_fortran PUBLIC "${CMAKE_CURRENT_BINARY_DIR}/tesseral_modules")
  target_link_libraries(tesseral_fortran PUBLIC tesseral::tesseral)
  add_library(tesseral::fortran ALIAS tesseral_fortran)
endif()
