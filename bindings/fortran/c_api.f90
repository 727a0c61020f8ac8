! The functions of tesseral/tesseral.h, name by name. Handles and reports are of type(c_ptr), and an
! optional argument that is left out stands for NULL.
!
! Each interface is written out: through `procedure(shared), bind(c)`, gfortran 12 loses `value`
! from the second call on.
module tesseral_c
  use, intrinsic :: iso_c_binding
  use tesseral_c_types
  implicit none

  interface
    type(c_ptr) function tesseral_version() bind(c)
      import
    end function
    type(c_ptr) function tesseral_last_error() bind(c)
      import
    end function
    integer(c_int) function tesseral_grid_healpix(nside, ring_weights, grid) bind(c)
      import
      integer(c_int64_t), value :: nside
      real(c_double), intent(in), optional :: ring_weights(*)
      type(c_ptr), intent(out) :: grid
    end function
    integer(c_int) function tesseral_grid_gauss_legendre(nrings, nphi, phi0, grid) bind(c)
      import
      integer(c_int64_t), value :: nrings, nphi
      real(c_double), value :: phi0
      type(c_ptr), intent(out) :: grid
    end function
    integer(c_int) function tesseral_grid_reduced_gauss_legendre(lmax, spin, grid) bind(c)
      import
      integer(c_int64_t), value :: lmax, spin
      type(c_ptr), intent(out) :: grid
    end function
    integer(c_int) function tesseral_grid_fejer1(nrings, nphi, phi0, grid) bind(c)
      import
      integer(c_int64_t), value :: nrings, nphi
      real(c_double), value :: phi0
      type(c_ptr), intent(out) :: grid
    end function
    integer(c_int) function tesseral_grid_fejer2(nrings, nphi, phi0, grid) bind(c)
      import
      integer(c_int64_t), value :: nrings, nphi
      real(c_double), value :: phi0
      type(c_ptr), intent(out) :: grid
    end function
    integer(c_int) function tesseral_grid_clenshaw_curtis(nrings, nphi, phi0, grid) bind(c)
      import
      integer(c_int64_t), value :: nrings, nphi
      real(c_double), value :: phi0
      type(c_ptr), intent(out) :: grid
    end function
    integer(c_int) function tesseral_grid_mcewen_wiaux(nrings, nphi, phi0, grid) bind(c)
      import
      integer(c_int64_t), value :: nrings, nphi
      real(c_double), value :: phi0
      type(c_ptr), intent(out) :: grid
    end function
    integer(c_int) function tesseral_grid_driscoll_healy(nrings, nphi, phi0, grid) bind(c)
      import
      integer(c_int64_t), value :: nrings, nphi
      real(c_double), value :: phi0
      type(c_ptr), intent(out) :: grid
    end function
    integer(c_int) function tesseral_grid_from_rings(nrings, theta, nphi, phi0, weights, grid) &
        bind(c)
      import
      integer(c_int64_t), value :: nrings
      real(c_double), intent(in) :: theta(*), phi0(*)
      integer(c_int64_t), intent(in) :: nphi(*)
      real(c_double), intent(in), optional :: weights(*)
      type(c_ptr), intent(out) :: grid
    end function
    integer(c_int) function tesseral_grid_with_storage(rings, offsets, strides, grid) bind(c)
      import
      type(c_ptr), value :: rings
      integer(c_int64_t), intent(in) :: offsets(*), strides(*)
      type(c_ptr), intent(out) :: grid
    end function
    subroutine tesseral_grid_destroy(grid) bind(c)
      import
      type(c_ptr), value :: grid
    end subroutine
    integer(c_int) function tesseral_grid_kind(grid) bind(c)
      import
      type(c_ptr), value :: grid
    end function
    integer(c_int64_t) function tesseral_grid_nrings(grid) bind(c)
      import
      type(c_ptr), value :: grid
    end function
    integer(c_int64_t) function tesseral_grid_npix(grid) bind(c)
      import
      type(c_ptr), value :: grid
    end function
    integer(c_int64_t) function tesseral_grid_size(grid) bind(c)
      import
      type(c_ptr), value :: grid
    end function
    type(c_ptr) function tesseral_grid_shape(grid) bind(c)
      import
      type(c_ptr), value :: grid
    end function
    integer(c_int64_t) function tesseral_grid_ndim(grid) bind(c)
      import
      type(c_ptr), value :: grid
    end function
    type(c_ptr) function tesseral_grid_theta(grid) bind(c)
      import
      type(c_ptr), value :: grid
    end function
    type(c_ptr) function tesseral_grid_cos_theta(grid) bind(c)
      import
      type(c_ptr), value :: grid
    end function
    type(c_ptr) function tesseral_grid_sin_theta(grid) bind(c)
      import
      type(c_ptr), value :: grid
    end function
    type(c_ptr) function tesseral_grid_nphi(grid) bind(c)
      import
      type(c_ptr), value :: grid
    end function
    type(c_ptr) function tesseral_grid_phi0(grid) bind(c)
      import
      type(c_ptr), value :: grid
    end function
    type(c_ptr) function tesseral_grid_weights(grid) bind(c)
      import
      type(c_ptr), value :: grid
    end function
    type(c_ptr) function tesseral_grid_offsets(grid) bind(c)
      import
      type(c_ptr), value :: grid
    end function
    type(c_ptr) function tesseral_grid_strides(grid) bind(c)
      import
      type(c_ptr), value :: grid
    end function
    integer(c_int) function tesseral_grid_exact_lmax(grid, mmax, spin, lmax) bind(c)
      import
      type(c_ptr), value :: grid
      integer(c_int64_t), value :: mmax, spin
      integer(c_int64_t), intent(out) :: lmax
    end function
    integer(c_int) function tesseral_healpix_ring_weights(nside, ring_weights) bind(c)
      import
      integer(c_int64_t), value :: nside
      real(c_double), intent(inout) :: ring_weights(*)
    end function
    integer(c_int) function tesseral_alm_layout_triangular(lmax, mmax, harmonics, packing, &
        layout) bind(c)
      import
      integer(c_int64_t), value :: lmax, mmax
      integer(c_int), value :: harmonics, packing
      type(c_ptr), intent(out) :: layout
    end function
    integer(c_int) function tesseral_alm_layout_rectangular(lmax, mmax, harmonics, layout) &
        bind(c)
      import
      integer(c_int64_t), value :: lmax, mmax
      integer(c_int), value :: harmonics
      type(c_ptr), intent(out) :: layout
    end function
    integer(c_int) function tesseral_alm_layout_from_orders(lmax, norders, orders, offsets, &
        stride, harmonics, packing, layout) bind(c)
      import
      integer(c_int64_t), value :: lmax, norders, stride
      integer(c_int64_t), intent(in) :: orders(*)
      integer(c_int64_t), intent(in), optional :: offsets(*)
      integer(c_int), value :: harmonics, packing
      type(c_ptr), intent(out) :: layout
    end function
    subroutine tesseral_alm_layout_destroy(layout) bind(c)
      import
      type(c_ptr), value :: layout
    end subroutine
    integer(c_int64_t) function tesseral_alm_layout_lmax(layout) bind(c)
      import
      type(c_ptr), value :: layout
    end function
    integer(c_int64_t) function tesseral_alm_layout_mmax(layout) bind(c)
      import
      type(c_ptr), value :: layout
    end function
    integer(c_int64_t) function tesseral_alm_layout_size(layout) bind(c)
      import
      type(c_ptr), value :: layout
    end function
    integer(c_int64_t) function tesseral_alm_layout_norders(layout) bind(c)
      import
      type(c_ptr), value :: layout
    end function
    type(c_ptr) function tesseral_alm_layout_orders(layout) bind(c)
      import
      type(c_ptr), value :: layout
    end function
    type(c_ptr) function tesseral_alm_layout_offsets(layout) bind(c)
      import
      type(c_ptr), value :: layout
    end function
    integer(c_int64_t) function tesseral_alm_layout_stride(layout) bind(c)
      import
      type(c_ptr), value :: layout
    end function
    integer(c_int) function tesseral_alm_layout_harmonics(layout) bind(c)
      import
      type(c_ptr), value :: layout
    end function
    integer(c_int) function tesseral_alm_layout_packing(layout) bind(c)
      import
      type(c_ptr), value :: layout
    end function
    integer(c_int) function tesseral_alm_layout_index(layout, l, m, index) bind(c)
      import
      type(c_ptr), value :: layout
      integer(c_int64_t), value :: l, m
      integer(c_int64_t), intent(out) :: index
    end function
    subroutine tesseral_plan_options_init(options, struct_size) bind(c)
      import
      type(tesseral_plan_options), intent(out) :: options
      integer(c_size_t), value :: struct_size
    end subroutine
    integer(c_int) function tesseral_plan_create(grid, layout, options, plan) bind(c)
      import
      type(c_ptr), value :: grid, layout
      type(tesseral_plan_options), intent(in), optional :: options
      type(c_ptr), intent(out) :: plan
    end function
    subroutine tesseral_plan_destroy(plan) bind(c)
      import
      type(c_ptr), value :: plan
    end subroutine
    integer(c_int) function tesseral_plan_memory_needed(grid, layout, options, batch, arrays, &
        bytes) bind(c)
      import
      type(c_ptr), value :: grid, layout
      type(tesseral_plan_options), intent(in), optional :: options
      integer(c_int64_t), value :: batch
      integer(c_int), value :: arrays
      integer(c_int64_t), intent(out) :: bytes
    end function
    type(c_ptr) function tesseral_plan_grid(plan) bind(c)
      import
      type(c_ptr), value :: plan
    end function
    type(c_ptr) function tesseral_plan_layout(plan) bind(c)
      import
      type(c_ptr), value :: plan
    end function
    integer(c_int64_t) function tesseral_plan_spin(plan) bind(c)
      import
      type(c_ptr), value :: plan
    end function
    integer(c_int) function tesseral_plan_e_only(plan) bind(c)
      import
      type(c_ptr), value :: plan
    end function
    integer(c_int) function tesseral_plan_threads(plan) bind(c)
      import
      type(c_ptr), value :: plan
    end function
    integer(c_int) function tesseral_plan_compute(plan) bind(c)
      import
      type(c_ptr), value :: plan
    end function
    type(c_ptr) function tesseral_plan_backend(plan) bind(c)
      import
      type(c_ptr), value :: plan
    end function
    integer(c_int) function tesseral_plan_input_shape(plan, op, components, reals) bind(c)
      import
      type(c_ptr), value :: plan
      integer(c_int), value :: op
      integer(c_int64_t), intent(out) :: components, reals
    end function
    integer(c_int) function tesseral_plan_output_shape(plan, op, components, reals) bind(c)
      import
      type(c_ptr), value :: plan
      integer(c_int), value :: op
      integer(c_int64_t), intent(out) :: components, reals
    end function
    integer(c_int) function tesseral_plan_execute(plan, op, in, in_size, out, out_size, write) &
        bind(c)
      import
      type(c_ptr), value :: plan
      integer(c_int), value :: op, write
      real(c_double), intent(in) :: in(*)
      integer(c_int64_t), value :: in_size, out_size
      real(c_double), intent(inout) :: out(*)
    end function
    integer(c_int) function tesseral_plan_execute_f32(plan, op, in, in_size, out, out_size, &
        write) bind(c)
      import
      type(c_ptr), value :: plan
      integer(c_int), value :: op, write
      real(c_float), intent(in) :: in(*)
      integer(c_int64_t), value :: in_size, out_size
      real(c_float), intent(inout) :: out(*)
    end function
    integer(c_int) function tesseral_plan_execute_pointers(plan, op, in, in_count, out, &
        out_count, write) bind(c)
      import
      type(c_ptr), value :: plan
      integer(c_int), value :: op, write
      type(c_ptr), intent(in) :: in(*), out(*)
      integer(c_int64_t), value :: in_count, out_count
    end function
    integer(c_int) function tesseral_plan_execute_pointers_f32(plan, op, in, in_count, out, &
        out_count, write) bind(c)
      import
      type(c_ptr), value :: plan
      integer(c_int), value :: op, write
      type(c_ptr), intent(in) :: in(*), out(*)
      integer(c_int64_t), value :: in_count, out_count
    end function
    subroutine tesseral_solve_options_init(options, struct_size) bind(c)
      import
      type(tesseral_solve_options), intent(out) :: options
      integer(c_size_t), value :: struct_size
    end subroutine
    integer(c_int) function tesseral_plan_solve(plan, maps, maps_size, alm, alm_size, options, &
        report) bind(c)
      import
      type(c_ptr), value :: plan
      real(c_double), intent(in) :: maps(*)
      integer(c_int64_t), value :: maps_size, alm_size
      real(c_double), intent(inout) :: alm(*)
      type(tesseral_solve_options), intent(in), optional :: options
      type(c_ptr), intent(out) :: report
    end function
    integer(c_int) function tesseral_plan_solve_f32(plan, maps, maps_size, alm, alm_size, &
        options, report) bind(c)
      import
      type(c_ptr), value :: plan
      real(c_float), intent(in) :: maps(*)
      integer(c_int64_t), value :: maps_size, alm_size
      real(c_float), intent(inout) :: alm(*)
      type(tesseral_solve_options), intent(in), optional :: options
      type(c_ptr), intent(out) :: report
    end function
    subroutine tesseral_solve_report_destroy(report) bind(c)
      import
      type(c_ptr), value :: report
    end subroutine
    type(c_ptr) function tesseral_describe_warning(warning) bind(c)
      import
      integer(c_int), value :: warning
    end function
    integer(c_int) function tesseral_info_create(info) bind(c)
      import
      type(c_ptr), intent(out) :: info
    end function
    subroutine tesseral_info_destroy(info) bind(c)
      import
      type(c_ptr), value :: info
    end subroutine
    integer(c_int) function tesseral_check_backend(path, progress, progress_data, report) bind(c)
      import
      character(kind=c_char), intent(in) :: path(*)
      type(c_funptr), value :: progress
      type(c_ptr), value :: progress_data
      type(c_ptr), intent(out) :: report
    end function
    subroutine tesseral_conformance_destroy(report) bind(c)
      import
      type(c_ptr), value :: report
    end subroutine
    subroutine tesseral_autotune_options_init(options, struct_size) bind(c)
      import
      type(tesseral_autotune_options), intent(out) :: options
      integer(c_size_t), value :: struct_size
    end subroutine
    integer(c_int) function tesseral_autotune(options, report) bind(c)
      import
      type(tesseral_autotune_options), intent(in), optional :: options
      type(c_ptr), intent(out) :: report
    end function
    integer(c_int) function tesseral_autotune_problem(grid, layout, spin, options, report) &
        bind(c)
      import
      type(c_ptr), value :: grid, layout
      integer(c_int64_t), value :: spin
      type(tesseral_autotune_options), intent(in), optional :: options
      type(c_ptr), intent(out) :: report
    end function
    integer(c_int) function tesseral_stored_tuning(report) bind(c)
      import
      type(c_ptr), intent(out) :: report
    end function
    subroutine tesseral_tuning_report_destroy(report) bind(c)
      import
      type(c_ptr), value :: report
    end subroutine
    integer(c_int) function tesseral_clear_tuning() bind(c)
      import
    end function
  end interface
end module tesseral_c
