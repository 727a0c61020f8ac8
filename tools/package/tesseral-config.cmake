# find_package(tesseral) defines the target tesseral::tesseral, for C and C++.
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
