! The constants, structs and callbacks of tesseral/tesseral.h, name by name.
module tesseral_c_types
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
end module tesseral_c_types
