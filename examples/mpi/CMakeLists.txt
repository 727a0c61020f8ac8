# Builds the distributed examples against an installed tree:
#   cmake -S examples/mpi -B build -DCMAKE_PREFIX_PATH=PREFIX
#   cmake --build build && mpirun -np 2 build/smooth
cmake_minimum_required(VERSION 3.20)
project(tesseral_mpi_examples C CXX Fortran)

set(MPI_CXX_SKIP_MPICXX TRUE)
find_package(tesseral 1.0 REQUIRED COMPONENTS mpi)

add_executable(smooth smooth.cc)
target_link_libraries(smooth tesseral::mpi)

add_executable(round_robin round_robin.c)
target_link_libraries(round_robin tesseral::mpi)

add_executable(round_trip round_trip.f90)
target_link_libraries(round_trip tesseral::mpi_fortran)
