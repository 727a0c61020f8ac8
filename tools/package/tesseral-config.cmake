# find_package(tesseral) defines tesseral::tesseral for C and C++, and tesseral::fortran.
# COMPONENTS mpi adds tesseral::mpi and tesseral::mpi_fortran, and finds MPI for them.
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

if(mpi IN_LIST tesseral_FIND_COMPONENTS)
  find_package(MPI QUIET)
  set(tesseral_mpi_FOUND FALSE)
  if(MPI_FOUND AND EXISTS "${tesseral_PREFIX}/lib/libtesseral_mpi.so.1")
    set(tesseral_mpi_FOUND TRUE)
  elseif(tesseral_FIND_REQUIRED_mpi)
    set(tesseral_FOUND FALSE)
    set(tesseral_NOT_FOUND_MESSAGE
      "The component mpi needs MPI, and a tree that was made by scripts/install --mpi")
  endif()
endif()

if(tesseral_mpi_FOUND AND NOT TARGET tesseral::mpi)
  add_library(tesseral::mpi SHARED IMPORTED)
  set_target_properties(tesseral::mpi PROPERTIES
    IMPORTED_LOCATION "${tesseral_PREFIX}/lib/libtesseral_mpi.so.1"
    IMPORTED_SONAME libtesseral_mpi.so.1)
  target_link_libraries(tesseral::mpi INTERFACE tesseral::tesseral)
  foreach(language C CXX)
    if(TARGET MPI::MPI_${language})
      target_link_libraries(tesseral::mpi INTERFACE MPI::MPI_${language})
    endif()
  endforeach()

  if(TARGET tesseral::fortran)
    add_library(tesseral_mpi_fortran STATIC EXCLUDE_FROM_ALL
      "${tesseral_PREFIX}/include/tesseral/tesseral_mpi.f90")
    set_target_properties(tesseral_mpi_fortran PROPERTIES
      Fortran_MODULE_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}/tesseral_modules"
      POSITION_INDEPENDENT_CODE ON)
    target_link_libraries(tesseral_mpi_fortran
      PUBLIC tesseral::fortran tesseral::mpi MPI::MPI_Fortran)
    add_library(tesseral::mpi_fortran ALIAS tesseral_mpi_fortran)
  endif()
endif()
