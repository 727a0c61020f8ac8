! The C API of tesseral/tesseral.h, name by name. Handles and reports are of type(c_ptr), and an
! optional argument that is left out stands for NULL.
module tesseral_c
  use, intrinsic :: iso_c_binding
  implicit none

  integer(c_int), parameter :: TESSERAL_OK = 0, &
      TESSERAL_ERROR_INVALID_ARGUMENT = 1, &
      TESSERAL_ERROR_LIMIT_EXCEEDED = 2, &
      TESSERAL_ERROR_OUT_OF_MEMORY = 3, &
      TESSERAL_ERROR_NO_BACKEND = 4, &
      TESSERAL_ERROR_IO = 5, &
      TESSERAL_ERROR_MPI = 6, &
      TESSERAL_ERROR_INTERNAL = 7
  integer(c_int), parameter :: TESSERAL_KIND_CUSTOM = 0, &
      TESSERAL_KIND_HEALPIX = 1, &
      TESSERAL_KIND_GAUSS_LEGENDRE = 2, &
      TESSERAL_KIND_REDUCED_GAUSS_LEGENDRE = 3, &
      TESSERAL_KIND_FEJER1 = 4, &
      TESSERAL_KIND_FEJER2 = 5, &
      TESSERAL_KIND_CLENSHAW_CURTIS = 6, &
      TESSERAL_KIND_MCEWEN_WIAUX = 7, &
      TESSERAL_KIND_DRISCOLL_HEALY = 8
  integer(c_int), parameter :: TESSERAL_HARMONICS_COMPLEX = 0, &
      TESSERAL_HARMONICS_REAL = 1
  integer(c_int), parameter :: TESSERAL_PACKING_NONE = 0, &
      TESSERAL_PACKING_PACKED_M0 = 1
  integer(c_int), parameter :: TESSERAL_PRECISION_FLOAT64 = 0, &
      TESSERAL_PRECISION_FLOAT32 = 1
  integer(c_int), parameter :: TESSERAL_TUNING_CACHED = 0, &
      TESSERAL_TUNING_MEASURE = 1, &
      TESSERAL_TUNING_OFF = 2
  integer(c_int), parameter :: TESSERAL_WRITE_OVERWRITE = 0, &
      TESSERAL_WRITE_ADD = 1
  integer(c_int), parameter :: TESSERAL_OP_SYNTHESIS = 0, &
      TESSERAL_OP_ADJOINT_SYNTHESIS = 1, &
      TESSERAL_OP_ANALYSIS = 2, &
      TESSERAL_OP_ADJOINT_ANALYSIS = 3, &
      TESSERAL_OP_GRADIENT = 4, &
      TESSERAL_OP_ADJOINT_GRADIENT = 5, &
      TESSERAL_OP_ALM_TO_PHASES = 6, &
      TESSERAL_OP_ADJOINT_ALM_TO_PHASES = 7, &
      TESSERAL_OP_PHASES_TO_MAP = 8, &
      TESSERAL_OP_ADJOINT_PHASES_TO_MAP = 9
  integer(c_int), parameter :: TESSERAL_WARNING_NOT_CONVERGED = 1, &
      TESSERAL_WARNING_UNRESOLVED = 2, &
      TESSERAL_WARNING_CUT_SKY = 4, &
      TESSERAL_WARNING_TOLERANCE_RAISED = 8

  type, bind(c) :: tesseral_plan_options
    integer(c_size_t) :: struct_size = 0
    integer(c_int64_t) :: spin
    integer(c_int) :: e_only, threads
    type(c_ptr) :: backend
    integer(c_int) :: tuning, compute
    integer(c_int64_t) :: memory_budget
  end type

  type, bind(c) :: tesseral_solve_options
    integer(c_size_t) :: struct_size = 0
    real(c_double) :: tol
    integer(c_int64_t) :: max_iterations
    type(c_ptr) :: weights
    integer(c_int64_t) :: weights_size
    integer(c_int) :: use_guess
    type(c_funptr) :: progress
    type(c_ptr) :: progress_data
  end type

  type, bind(c) :: tesseral_solve_report
    integer(c_int64_t) :: iterations, transforms
    real(c_double) :: residual, misfit
    integer(c_int) :: converged, warnings
    integer(c_int64_t) :: batch
    type(c_ptr) :: fields
  end type

  type, bind(c) :: tesseral_strings
    integer(c_int64_t) :: count
    type(c_ptr) :: items
  end type

  type, bind(c) :: tesseral_backend_info
    type(c_ptr) :: name, path
    integer(c_int) :: usable
    type(c_ptr) :: reason
    integer(c_int64_t) :: priority
    type(tesseral_strings) :: required_features
  end type

  type, bind(c) :: tesseral_info
    type(c_ptr) :: json, cpu_model
    type(tesseral_strings) :: cpu_features, search_path
    integer(c_int64_t) :: nbackends
    type(c_ptr) :: backends, backend, backend_reason, tuning_cache
  end type

  type, bind(c) :: tesseral_conformance
    type(c_ptr) :: backend
    integer(c_int64_t) :: checks
    type(tesseral_strings) :: failures
    integer(c_int) :: passed
  end type

  type, bind(c) :: tesseral_autotune_options
    integer(c_size_t) :: struct_size = 0
    real(c_double) :: seconds
    type(c_ptr) :: backend
    integer(c_int) :: threads, compute
    type(c_funptr) :: progress
    type(c_ptr) :: progress_data
  end type

  type, bind(c) :: tesseral_tuning_entry
    type(c_ptr) :: backend
    integer(c_int64_t) :: lmax, spin
    integer(c_int) :: threads, compute, fastest
    integer(c_int64_t) :: orders_per_group, rings_per_tile, steps_per_block(2), &
        rings_per_chunk(2)
    real(c_double) :: default_seconds(2), tuned_seconds(2)
    integer(c_int) :: sampled
  end type

  type, bind(c) :: tesseral_tuning_report
    type(c_ptr) :: json, tuning_cache
    integer(c_int64_t) :: nentries
    type(c_ptr) :: entries
    type(tesseral_strings) :: warnings
  end type

  ! Give c_funloc() of such a procedure as `progress`.
  abstract interface
    integer(c_int) function tesseral_solve_progress(data, iterations, residual) bind(c)
      import
      type(c_ptr), value :: data
      integer(c_int64_t), value :: iterations
      real(c_double), value :: residual
    end function
    subroutine tesseral_progress(fraction, activity, data) bind(c)
      import
      real(c_double), value :: fraction
      character(kind=c_char), intent(in) :: activity(*)
      type(c_ptr), value :: data
    end subroutine
  end interface

  ! Signatures that several functions share.
  abstract interface
    integer(c_int) function tesseral_rectangular_grid(nrings, nphi, phi0, grid) bind(c)
      import
      integer(c_int64_t), value :: nrings, nphi
      real(c_double), value :: phi0
      type(c_ptr), intent(out) :: grid
    end function
    subroutine tesseral_destructor(handle) bind(c)
      import
      type(c_ptr), value :: handle
    end subroutine
    integer(c_int) function tesseral_int_property(handle) bind(c)
      import
      type(c_ptr), value :: handle
    end function
    integer(c_int64_t) function tesseral_int64_property(handle) bind(c)
      import
      type(c_ptr), value :: handle
    end function
    type(c_ptr) function tesseral_pointer_property(handle) bind(c)
      import
      type(c_ptr), value :: handle
    end function
    integer(c_int) function tesseral_field_shape(plan, op, components, reals) bind(c)
      import
      type(c_ptr), value :: plan
      integer(c_int), value :: op
      integer(c_int64_t), intent(out) :: components, reals
    end function
  end interface

  procedure(tesseral_rectangular_grid), bind(c) :: tesseral_grid_gauss_legendre, &
      tesseral_grid_fejer1, tesseral_grid_fejer2, tesseral_grid_clenshaw_curtis, &
      tesseral_grid_mcewen_wiaux, tesseral_grid_driscoll_healy
  procedure(tesseral_destructor), bind(c) :: tesseral_grid_destroy, tesseral_alm_layout_destroy, &
      tesseral_plan_destroy, tesseral_solve_report_destroy, tesseral_info_destroy, &
      tesseral_conformance_destroy, tesseral_tuning_report_destroy
  procedure(tesseral_int_property), bind(c) :: tesseral_grid_kind, tesseral_alm_layout_harmonics, &
      tesseral_alm_layout_packing, tesseral_plan_e_only, tesseral_plan_threads, &
      tesseral_plan_compute
  procedure(tesseral_int64_property), bind(c) :: tesseral_grid_nrings, tesseral_grid_npix, &
      tesseral_grid_size, tesseral_grid_ndim, tesseral_alm_layout_lmax, tesseral_alm_layout_mmax, &
      tesseral_alm_layout_size, tesseral_alm_layout_norders, tesseral_alm_layout_stride, &
      tesseral_plan_spin
  procedure(tesseral_pointer_property), bind(c) :: tesseral_grid_shape, tesseral_grid_theta, &
      tesseral_grid_cos_theta, tesseral_grid_sin_theta, tesseral_grid_nphi, tesseral_grid_phi0, &
      tesseral_grid_weights, tesseral_grid_offsets, tesseral_grid_strides, &
      tesseral_alm_layout_orders, tesseral_alm_layout_offsets, tesseral_plan_grid, &
      tesseral_plan_layout, tesseral_plan_backend
  procedure(tesseral_field_shape), bind(c) :: tesseral_plan_input_shape, &
      tesseral_plan_output_shape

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
    integer(c_int) function tesseral_grid_reduced_gauss_legendre(lmax, spin, grid) bind(c)
      import
      integer(c_int64_t), value :: lmax, spin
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
    integer(c_int) function tesseral_plan_memory_needed(grid, layout, options, batch, arrays, &
        bytes) bind(c)
      import
      type(c_ptr), value :: grid, layout
      type(tesseral_plan_options), intent(in), optional :: options
      integer(c_int64_t), value :: batch
      integer(c_int), value :: arrays
      integer(c_int64_t), intent(out) :: bytes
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
    type(c_ptr) function tesseral_describe_warning(warning) bind(c)
      import
      integer(c_int), value :: warning
    end function
    integer(c_int) function tesseral_info_create(info) bind(c)
      import
      type(c_ptr), intent(out) :: info
    end function
    integer(c_int) function tesseral_check_backend(path, progress, progress_data, report) bind(c)
      import
      character(kind=c_char), intent(in) :: path(*)
      type(c_funptr), value :: progress
      type(c_ptr), value :: progress_data
      type(c_ptr), intent(out) :: report
    end function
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
    integer(c_int) function tesseral_clear_tuning() bind(c)
      import
    end function
  end interface
end module tesseral_c
