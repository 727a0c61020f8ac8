! Takes the gradient of the field cos(theta) on a grid of 5 degrees that includes the poles.
program gradient
  use, intrinsic :: iso_c_binding
  use tesseral
  implicit none

  integer(c_int64_t), parameter :: nrings = 37, nphi = 72, lmax = 35
  type(c_ptr) :: grid, plan
  real(c_double), pointer :: theta(:)
  real(c_double) :: field(nphi, nrings), derivatives(nphi, nrings, 2), error
  complex(c_double) :: alm((lmax + 1)*(lmax + 2)/2)

  call check(tesseral_grid_clenshaw_curtis(nrings, nphi, 0.0_c_double, grid))
  call check(tesseral_plan_create_triangular(grid, lmax, plan))

  call c_f_pointer(tesseral_grid_theta(grid), theta, [nrings])
  field = spread(cos(theta), 1, nphi)
  call check(tesseral_execute(plan, TESSERAL_OP_ANALYSIS, field, alm))
  call check(tesseral_execute(plan, TESSERAL_OP_GRADIENT, alm, derivatives))

  ! d/dtheta is -sin(theta), and nothing depends on phi.
  error = norm2(derivatives(:, :, 1) + spread(sin(theta), 1, nphi)) + norm2(derivatives(:, :, 2))
  print "(a, ': error', es8.1)", tesseral_string(tesseral_plan_backend(plan)), error

  call tesseral_plan_destroy(plan)
  call tesseral_grid_destroy(grid)
  if (.not. error < 1e-10_c_double) error stop "the gradient is wrong"

contains

  subroutine check(status)
    integer(c_int), intent(in) :: status
    if (status == TESSERAL_OK) return
    print "(a)", tesseral_string(tesseral_last_error())
    error stop
  end subroutine
end program gradient
