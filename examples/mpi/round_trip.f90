! Scatters E and B coefficients, makes Q and U maps of them, and gathers a least-squares fit to those.
program round_trip
  use, intrinsic :: iso_c_binding
  use mpi_f08
  use tesseral_mpi
  implicit none

  integer(c_int64_t), parameter :: nside = 32, lmax = 64
  type(c_ptr) :: grid, layout, plan
  type(tesseral_plan_options) :: options
  type(tesseral_solve_report) :: report
  complex(c_double), allocatable :: whole(:, :), fitted(:, :), alm(:, :)
  real(c_double), allocatable :: maps(:, :)
  real(c_double) :: error
  integer :: provided, rank

  call MPI_Init_thread(MPI_THREAD_FUNNELED, provided)
  call MPI_Comm_rank(MPI_COMM_WORLD, rank)
  options = tesseral_default_plan_options()
  options%spin = 2
  call check(tesseral_grid_healpix(nside, grid=grid))
  call check(tesseral_alm_layout_triangular(lmax, lmax, TESSERAL_HARMONICS_COMPLEX, &
      TESSERAL_PACKING_NONE, layout))
  call check(tesseral_mpi_plan_create(MPI_COMM_WORLD%MPI_VAL, grid, layout, options, plan=plan))

  ! Only rank 0 has whole arrays. All orders from 2 on are set.
  allocate (whole(merge(tesseral_alm_layout_size(layout), 0_c_int64_t, rank == 0), 2))
  allocate (fitted, mold=whole)
  whole = 0
  whole(2*lmax + 2:, :) = (1, 2)
  allocate (alm(tesseral_alm_layout_size(tesseral_mpi_plan_local_layout(plan)), 2))
  allocate (maps(tesseral_grid_size(tesseral_mpi_plan_local_grid(plan)), 2))

  call check(tesseral_mpi_scatter(plan, TESSERAL_MPI_KIND_ALM, whole, alm))
  call check(tesseral_mpi_execute(plan, TESSERAL_OP_SYNTHESIS, alm, maps))
  call check(tesseral_mpi_solve(plan, maps, alm, report))
  call check(tesseral_mpi_gather(plan, TESSERAL_MPI_KIND_ALM, alm, fitted))
  error = norm2(abs(fitted - whole))
  if (rank == 0) print "('error', es8.1, ' after ', i0, ' iterations')", error, report%iterations

  call tesseral_mpi_plan_destroy(plan)
  call tesseral_alm_layout_destroy(layout)
  call tesseral_grid_destroy(grid)
  call MPI_Finalize()
  if (report%converged == 0 .or. .not. error < 1e-7_c_double) error stop "the fit is wrong"

contains

  subroutine check(status)
    integer(c_int), intent(in) :: status
    if (status /= TESSERAL_OK) error stop tesseral_string(tesseral_last_error())
  end subroutine
end program round_trip
