! Distributed transforms from Fortran 2018: tesseral/tesseral_mpi.h, with Fortran's communicators
! and arrays. Compile it after tesseral.f90. docs/mpi.md is the reference.
module tesseral_mpi
  use, intrinsic :: iso_c_binding
  use tesseral
  implicit none

  integer(c_int), parameter :: TESSERAL_MPI_KIND_ALM = 0, TESSERAL_MPI_KIND_MAPS = 1

  ! It starts with its defaults: the plan deals rings and orders.
  type, bind(c) :: tesseral_mpi_share
    integer(c_size_t) :: struct_size = 9*8
    integer(c_int64_t) :: nrings = -1
    type(c_ptr) :: rings = c_null_ptr, ring_offsets = c_null_ptr, ring_strides = c_null_ptr
    integer(c_int64_t) :: norders = -1
    type(c_ptr) :: orders = c_null_ptr, order_offsets = c_null_ptr
    integer(c_int64_t) :: alm_stride = 1
  end type

  ! `comm` is an integer handle. With the module mpi_f08, pass comm%MPI_VAL.
  interface
    integer(c_int) function tesseral_mpi_plan_create(comm, grid, layout, options, share, plan) &
        bind(c, name="tesseral_mpi_plan_create_fortran")
      import
      integer(c_int), value :: comm
      type(c_ptr), value :: grid, layout
      type(tesseral_plan_options), intent(in), optional :: options
      type(tesseral_mpi_share), intent(in), optional :: share
      type(c_ptr), intent(out) :: plan
    end function
    subroutine tesseral_mpi_plan_destroy(plan) bind(c)
      import
      type(c_ptr), value :: plan
    end subroutine
    integer(c_int) function tesseral_mpi_fail(comm, status, message) &
        bind(c, name="tesseral_mpi_fail_fortran")
      import
      integer(c_int), value :: comm, status
      character(kind=c_char), intent(in) :: message(*)
    end function
    integer(c_int) function tesseral_mpi_plan_fail(plan, status, message) bind(c)
      import
      type(c_ptr), value :: plan
      integer(c_int), value :: status
      character(kind=c_char), intent(in) :: message(*)
    end function
    type(c_ptr) function tesseral_mpi_plan_grid(plan) bind(c)
      import
      type(c_ptr), value :: plan
    end function
    type(c_ptr) function tesseral_mpi_plan_layout(plan) bind(c)
      import
      type(c_ptr), value :: plan
    end function
    type(c_ptr) function tesseral_mpi_plan_local_grid(plan) bind(c)
      import
      type(c_ptr), value :: plan
    end function
    type(c_ptr) function tesseral_mpi_plan_local_layout(plan) bind(c)
      import
      type(c_ptr), value :: plan
    end function
    integer(c_int64_t) function tesseral_mpi_plan_spin(plan) bind(c)
      import
      type(c_ptr), value :: plan
    end function
    integer(c_int) function tesseral_mpi_plan_e_only(plan) bind(c)
      import
      type(c_ptr), value :: plan
    end function
    integer(c_int) function tesseral_mpi_plan_threads(plan) bind(c)
      import
      type(c_ptr), value :: plan
    end function
    integer(c_int) function tesseral_mpi_plan_compute(plan) bind(c)
      import
      type(c_ptr), value :: plan
    end function
    type(c_ptr) function tesseral_mpi_plan_backend(plan) bind(c)
      import
      type(c_ptr), value :: plan
    end function
    type(c_ptr) function tesseral_mpi_plan_rings(plan) bind(c)
      import
      type(c_ptr), value :: plan
    end function
    integer(c_int) function tesseral_mpi_plan_pixel_indices(plan, indices) bind(c)
      import
      type(c_ptr), value :: plan
      integer(c_int64_t), intent(out) :: indices(*)
    end function
    integer(c_int) function tesseral_mpi_plan_alm_indices(plan, indices) bind(c)
      import
      type(c_ptr), value :: plan
      integer(c_int64_t), intent(out) :: indices(*)
    end function
    integer(c_int) function tesseral_mpi_plan_input_shape(plan, op, components, reals) bind(c)
      import
      type(c_ptr), value :: plan
      integer(c_int), value :: op
      integer(c_int64_t), intent(out) :: components, reals
    end function
    integer(c_int) function tesseral_mpi_plan_output_shape(plan, op, components, reals) bind(c)
      import
      type(c_ptr), value :: plan
      integer(c_int), value :: op
      integer(c_int64_t), intent(out) :: components, reals
    end function

    ! As in C, with c_loc of each array.
    integer(c_int) function tesseral_mpi_plan_execute(plan, op, in, in_size, out, out_size, &
        write) bind(c)
      import
      type(c_ptr), value :: plan, in, out
      integer(c_int), value :: op, write
      integer(c_int64_t), value :: in_size, out_size
    end function
    integer(c_int) function tesseral_mpi_plan_execute_f32(plan, op, in, in_size, out, &
        out_size, write) bind(c)
      import
      type(c_ptr), value :: plan, in, out
      integer(c_int), value :: op, write
      integer(c_int64_t), value :: in_size, out_size
    end function
    integer(c_int) function tesseral_mpi_plan_execute_pointers(plan, op, in, in_count, out, &
        out_count, write) bind(c)
      import
      type(c_ptr), value :: plan, in, out
      integer(c_int), value :: op, write
      integer(c_int64_t), value :: in_count, out_count
    end function
    integer(c_int) function tesseral_mpi_plan_execute_pointers_f32(plan, op, in, in_count, &
        out, out_count, write) bind(c)
      import
      type(c_ptr), value :: plan, in, out
      integer(c_int), value :: op, write
      integer(c_int64_t), value :: in_count, out_count
    end function
    integer(c_int) function tesseral_mpi_plan_scatter(plan, kind, whole, whole_size, share, &
        share_size, root) bind(c)
      import
      type(c_ptr), value :: plan, whole, share
      integer(c_int), value :: kind, root
      integer(c_int64_t), value :: whole_size, share_size
    end function
    integer(c_int) function tesseral_mpi_plan_scatter_f32(plan, kind, whole, whole_size, &
        share, share_size, root) bind(c)
      import
      type(c_ptr), value :: plan, whole, share
      integer(c_int), value :: kind, root
      integer(c_int64_t), value :: whole_size, share_size
    end function
    integer(c_int) function tesseral_mpi_plan_gather(plan, kind, share, share_size, whole, &
        whole_size, root) bind(c)
      import
      type(c_ptr), value :: plan, share, whole
      integer(c_int), value :: kind, root
      integer(c_int64_t), value :: share_size, whole_size
    end function
    integer(c_int) function tesseral_mpi_plan_gather_f32(plan, kind, share, share_size, &
        whole, whole_size, root) bind(c)
      import
      type(c_ptr), value :: plan, share, whole
      integer(c_int), value :: kind, root
      integer(c_int64_t), value :: share_size, whole_size
    end function
    integer(c_int) function tesseral_mpi_plan_solve(plan, maps, maps_size, alm, alm_size, &
        options, report) bind(c)
      import
      type(c_ptr), value :: plan, maps, alm
      integer(c_int64_t), value :: maps_size, alm_size
      type(tesseral_solve_options), intent(in), optional :: options
      type(c_ptr), intent(out) :: report
    end function
    integer(c_int) function tesseral_mpi_plan_solve_f32(plan, maps, maps_size, alm, &
        alm_size, options, report) bind(c)
      import
      type(c_ptr), value :: plan, maps, alm
      integer(c_int64_t), value :: maps_size, alm_size
      type(tesseral_solve_options), intent(in), optional :: options
      type(c_ptr), intent(out) :: report
    end function
  end interface

  ! For arrays of any rank, real or complex, of one kind.
  interface tesseral_mpi_execute  ! (plan, op, in, out [, write])
    module procedure execute_cr64, execute_rc64, execute_rr64, execute_cc64, execute_cr32, &
        execute_rc32, execute_rr32, execute_cc32
  end interface
  interface tesseral_mpi_scatter  ! (plan, kind, whole, share [, root])
    module procedure scatter_cc64, scatter_rr64, scatter_cc32, scatter_rr32
  end interface
  interface tesseral_mpi_gather  ! (plan, kind, share, whole [, root])
    module procedure gather_cc64, gather_rr64, gather_cc32, gather_rr32
  end interface
  interface tesseral_mpi_solve  ! (plan, maps, alm, report [, options])
    module procedure solve_rc64, solve_rr64, solve_rc32, solve_rr32
  end interface

  private :: execute_cr64, execute_rc64, execute_rr64, execute_cc64, &
      execute_cr32, execute_rc32, execute_rr32, execute_cc32, scatter_cc64, scatter_rr64, &
      scatter_cc32, scatter_rr32, gather_cc64, gather_rr64, gather_cc32, gather_rr32, &
      solve_rc64, solve_rr64, solve_rc32, solve_rr32, or_zero, take_report

contains

  integer(c_int) function execute_cr64(plan, op, in, out, write) result(status)
    type(c_ptr), intent(in) :: plan
    integer(c_int), intent(in) :: op
    complex(c_double), intent(in), contiguous, target :: in(..)
    real(c_double), intent(inout), contiguous, target :: out(..)
    integer(c_int), intent(in), optional :: write
    status = tesseral_mpi_plan_execute(plan, op, c_loc(in), 2*size(in, kind=c_int64_t), &
        c_loc(out), size(out, kind=c_int64_t), or_zero(write))
  end function

  integer(c_int) function execute_rc64(plan, op, in, out, write) result(status)
    type(c_ptr), intent(in) :: plan
    integer(c_int), intent(in) :: op
    real(c_double), intent(in), contiguous, target :: in(..)
    complex(c_double), intent(inout), contiguous, target :: out(..)
    integer(c_int), intent(in), optional :: write
    status = tesseral_mpi_plan_execute(plan, op, c_loc(in), size(in, kind=c_int64_t), &
        c_loc(out), 2*size(out, kind=c_int64_t), or_zero(write))
  end function

  integer(c_int) function execute_rr64(plan, op, in, out, write) result(status)
    type(c_ptr), intent(in) :: plan
    integer(c_int), intent(in) :: op
    real(c_double), intent(in), contiguous, target :: in(..)
    real(c_double), intent(inout), contiguous, target :: out(..)
    integer(c_int), intent(in), optional :: write
    status = tesseral_mpi_plan_execute(plan, op, c_loc(in), size(in, kind=c_int64_t), &
        c_loc(out), size(out, kind=c_int64_t), or_zero(write))
  end function

  integer(c_int) function execute_cc64(plan, op, in, out, write) result(status)
    type(c_ptr), intent(in) :: plan
    integer(c_int), intent(in) :: op
    complex(c_double), intent(in), contiguous, target :: in(..)
    complex(c_double), intent(inout), contiguous, target :: out(..)
    integer(c_int), intent(in), optional :: write
    status = tesseral_mpi_plan_execute(plan, op, c_loc(in), 2*size(in, kind=c_int64_t), &
        c_loc(out), 2*size(out, kind=c_int64_t), or_zero(write))
  end function

  integer(c_int) function execute_cr32(plan, op, in, out, write) result(status)
    type(c_ptr), intent(in) :: plan
    integer(c_int), intent(in) :: op
    complex(c_float), intent(in), contiguous, target :: in(..)
    real(c_float), intent(inout), contiguous, target :: out(..)
    integer(c_int), intent(in), optional :: write
    status = tesseral_mpi_plan_execute_f32(plan, op, c_loc(in), 2*size(in, kind=c_int64_t), &
        c_loc(out), size(out, kind=c_int64_t), or_zero(write))
  end function

  integer(c_int) function execute_rc32(plan, op, in, out, write) result(status)
    type(c_ptr), intent(in) :: plan
    integer(c_int), intent(in) :: op
    real(c_float), intent(in), contiguous, target :: in(..)
    complex(c_float), intent(inout), contiguous, target :: out(..)
    integer(c_int), intent(in), optional :: write
    status = tesseral_mpi_plan_execute_f32(plan, op, c_loc(in), size(in, kind=c_int64_t), &
        c_loc(out), 2*size(out, kind=c_int64_t), or_zero(write))
  end function

  integer(c_int) function execute_rr32(plan, op, in, out, write) result(status)
    type(c_ptr), intent(in) :: plan
    integer(c_int), intent(in) :: op
    real(c_float), intent(in), contiguous, target :: in(..)
    real(c_float), intent(inout), contiguous, target :: out(..)
    integer(c_int), intent(in), optional :: write
    status = tesseral_mpi_plan_execute_f32(plan, op, c_loc(in), size(in, kind=c_int64_t), &
        c_loc(out), size(out, kind=c_int64_t), or_zero(write))
  end function

  integer(c_int) function execute_cc32(plan, op, in, out, write) result(status)
    type(c_ptr), intent(in) :: plan
    integer(c_int), intent(in) :: op
    complex(c_float), intent(in), contiguous, target :: in(..)
    complex(c_float), intent(inout), contiguous, target :: out(..)
    integer(c_int), intent(in), optional :: write
    status = tesseral_mpi_plan_execute_f32(plan, op, c_loc(in), 2*size(in, kind=c_int64_t), &
        c_loc(out), 2*size(out, kind=c_int64_t), or_zero(write))
  end function

  integer(c_int) function scatter_cc64(plan, kind, whole, share, root) result(status)
    type(c_ptr), intent(in) :: plan
    integer(c_int), intent(in) :: kind
    complex(c_double), intent(in), contiguous, target :: whole(..)
    complex(c_double), intent(inout), contiguous, target :: share(..)
    integer(c_int), intent(in), optional :: root
    status = tesseral_mpi_plan_scatter(plan, kind, c_loc(whole), 2*size(whole, kind=c_int64_t), &
        c_loc(share), 2*size(share, kind=c_int64_t), or_zero(root))
  end function

  integer(c_int) function scatter_rr64(plan, kind, whole, share, root) result(status)
    type(c_ptr), intent(in) :: plan
    integer(c_int), intent(in) :: kind
    real(c_double), intent(in), contiguous, target :: whole(..)
    real(c_double), intent(inout), contiguous, target :: share(..)
    integer(c_int), intent(in), optional :: root
    status = tesseral_mpi_plan_scatter(plan, kind, c_loc(whole), size(whole, kind=c_int64_t), &
        c_loc(share), size(share, kind=c_int64_t), or_zero(root))
  end function

  integer(c_int) function scatter_cc32(plan, kind, whole, share, root) result(status)
    type(c_ptr), intent(in) :: plan
    integer(c_int), intent(in) :: kind
    complex(c_float), intent(in), contiguous, target :: whole(..)
    complex(c_float), intent(inout), contiguous, target :: share(..)
    integer(c_int), intent(in), optional :: root
    status = tesseral_mpi_plan_scatter_f32(plan, kind, c_loc(whole), 2*size(whole, &
        kind=c_int64_t), &
        c_loc(share), 2*size(share, kind=c_int64_t), or_zero(root))
  end function

  integer(c_int) function scatter_rr32(plan, kind, whole, share, root) result(status)
    type(c_ptr), intent(in) :: plan
    integer(c_int), intent(in) :: kind
    real(c_float), intent(in), contiguous, target :: whole(..)
    real(c_float), intent(inout), contiguous, target :: share(..)
    integer(c_int), intent(in), optional :: root
    status = tesseral_mpi_plan_scatter_f32(plan, kind, c_loc(whole), size(whole, kind=c_int64_t), &
        c_loc(share), size(share, kind=c_int64_t), or_zero(root))
  end function

  integer(c_int) function gather_cc64(plan, kind, share, whole, root) result(status)
    type(c_ptr), intent(in) :: plan
    integer(c_int), intent(in) :: kind
    complex(c_double), intent(in), contiguous, target :: share(..)
    complex(c_double), intent(inout), contiguous, target :: whole(..)
    integer(c_int), intent(in), optional :: root
    status = tesseral_mpi_plan_gather(plan, kind, c_loc(share), 2*size(share, kind=c_int64_t), &
        c_loc(whole), 2*size(whole, kind=c_int64_t), or_zero(root))
  end function

  integer(c_int) function gather_rr64(plan, kind, share, whole, root) result(status)
    type(c_ptr), intent(in) :: plan
    integer(c_int), intent(in) :: kind
    real(c_double), intent(in), contiguous, target :: share(..)
    real(c_double), intent(inout), contiguous, target :: whole(..)
    integer(c_int), intent(in), optional :: root
    status = tesseral_mpi_plan_gather(plan, kind, c_loc(share), size(share, kind=c_int64_t), &
        c_loc(whole), size(whole, kind=c_int64_t), or_zero(root))
  end function

  integer(c_int) function gather_cc32(plan, kind, share, whole, root) result(status)
    type(c_ptr), intent(in) :: plan
    integer(c_int), intent(in) :: kind
    complex(c_float), intent(in), contiguous, target :: share(..)
    complex(c_float), intent(inout), contiguous, target :: whole(..)
    integer(c_int), intent(in), optional :: root
    status = tesseral_mpi_plan_gather_f32(plan, kind, c_loc(share), 2*size(share, kind=c_int64_t), &
        c_loc(whole), 2*size(whole, kind=c_int64_t), or_zero(root))
  end function

  integer(c_int) function gather_rr32(plan, kind, share, whole, root) result(status)
    type(c_ptr), intent(in) :: plan
    integer(c_int), intent(in) :: kind
    real(c_float), intent(in), contiguous, target :: share(..)
    real(c_float), intent(inout), contiguous, target :: whole(..)
    integer(c_int), intent(in), optional :: root
    status = tesseral_mpi_plan_gather_f32(plan, kind, c_loc(share), size(share, kind=c_int64_t), &
        c_loc(whole), size(whole, kind=c_int64_t), or_zero(root))
  end function

  integer(c_int) function solve_rc64(plan, maps, alm, report, options) result(status)
    type(c_ptr), intent(in) :: plan
    real(c_double), intent(in), contiguous, target :: maps(..)
    complex(c_double), intent(inout), contiguous, target :: alm(..)
    type(tesseral_solve_report), intent(out) :: report
    type(tesseral_solve_options), intent(in), optional :: options
    type(c_ptr) :: made
    status = tesseral_mpi_plan_solve(plan, c_loc(maps), size(maps, kind=c_int64_t), &
        c_loc(alm), 2*size(alm, kind=c_int64_t), options, made)
    call take_report(made, report)
  end function

  integer(c_int) function solve_rr64(plan, maps, alm, report, options) result(status)
    type(c_ptr), intent(in) :: plan
    real(c_double), intent(in), contiguous, target :: maps(..)
    real(c_double), intent(inout), contiguous, target :: alm(..)
    type(tesseral_solve_report), intent(out) :: report
    type(tesseral_solve_options), intent(in), optional :: options
    type(c_ptr) :: made
    status = tesseral_mpi_plan_solve(plan, c_loc(maps), size(maps, kind=c_int64_t), &
        c_loc(alm), size(alm, kind=c_int64_t), options, made)
    call take_report(made, report)
  end function

  integer(c_int) function solve_rc32(plan, maps, alm, report, options) result(status)
    type(c_ptr), intent(in) :: plan
    real(c_float), intent(in), contiguous, target :: maps(..)
    complex(c_float), intent(inout), contiguous, target :: alm(..)
    type(tesseral_solve_report), intent(out) :: report
    type(tesseral_solve_options), intent(in), optional :: options
    type(c_ptr) :: made
    status = tesseral_mpi_plan_solve_f32(plan, c_loc(maps), size(maps, kind=c_int64_t), &
        c_loc(alm), 2*size(alm, kind=c_int64_t), options, made)
    call take_report(made, report)
  end function

  integer(c_int) function solve_rr32(plan, maps, alm, report, options) result(status)
    type(c_ptr), intent(in) :: plan
    real(c_float), intent(in), contiguous, target :: maps(..)
    real(c_float), intent(inout), contiguous, target :: alm(..)
    type(tesseral_solve_report), intent(out) :: report
    type(tesseral_solve_options), intent(in), optional :: options
    type(c_ptr) :: made
    status = tesseral_mpi_plan_solve_f32(plan, c_loc(maps), size(maps, kind=c_int64_t), &
        c_loc(alm), size(alm, kind=c_int64_t), options, made)
    call take_report(made, report)
  end function

  ! The default of both `write` and `root`.
  integer(c_int) function or_zero(given)
    integer(c_int), intent(in), optional :: given
    or_zero = 0
    if (present(given)) or_zero = given
  end function

  ! Copies and destroys the library's report. After a failure, all members are zero.
  subroutine take_report(made, report)
    type(c_ptr), intent(in) :: made
    type(tesseral_solve_report), intent(out) :: report
    type(tesseral_solve_report), pointer :: original
    report = tesseral_solve_report(0, 0, 0, 0, 0, 0, 0, c_null_ptr)
    if (.not. c_associated(made)) return
    call c_f_pointer(made, original)
    report = original
    report%fields = c_null_ptr
    call tesseral_solve_report_destroy(made)
  end subroutine
end module tesseral_mpi
