! Spherical harmonic transforms from Fortran 2018: all of tesseral_c, and procedures that take
! Fortran's arrays and strings. docs/fortran.md is the reference.
module tesseral
  use, intrinsic :: iso_c_binding
  use tesseral_c
  implicit none

  ! (plan, op, in, out [, write]), for arrays of any rank, real or complex, of one kind.
  interface tesseral_execute
    module procedure execute_cr64, execute_rc64, execute_rr64, execute_cc64, execute_cr32, &
        execute_rc32, execute_rr32, execute_cc32
  end interface

  ! (plan, maps, alm, report [, options]). The report needs no destroying, and has no `fields`.
  interface tesseral_solve
    module procedure solve_c64, solve_r64, solve_c32, solve_r32
  end interface

  private :: execute_cr64, execute_rc64, execute_rr64, execute_cc64, execute_cr32, execute_rc32, &
      execute_rr32, execute_cc32, solve_c64, solve_r64, solve_c32, solve_r32, execute_f64, &
      execute_f32, solve_f64, solve_f32, write_or_default, take_report

contains

  ! A copy of a C string, such as tesseral_last_error(). NULL gives "".
  function tesseral_string(c_string) result(string)
    type(c_ptr), intent(in) :: c_string
    character(len=:), allocatable :: string
    character(kind=c_char), pointer :: characters(:)
    integer :: length
    string = ""
    if (.not. c_associated(c_string)) return
    call c_f_pointer(c_string, characters, [huge(length)])
    length = 0
    do while (characters(length + 1) /= c_null_char)
      length = length + 1
    end do
    string = transfer(characters(:length), repeat(" ", length))
  end function

  type(tesseral_plan_options) function tesseral_default_plan_options() result(options)
    call tesseral_plan_options_init(options, c_sizeof(options))
  end function

  type(tesseral_solve_options) function tesseral_default_solve_options() result(options)
    call tesseral_solve_options_init(options, c_sizeof(options))
  end function

  type(tesseral_autotune_options) function tesseral_default_autotune_options() result(options)
    call tesseral_autotune_options_init(options, c_sizeof(options))
  end function

  ! A plan for the triangular layout with mmax = lmax. `backend` replaces options%backend.
  integer(c_int) function tesseral_plan_create_triangular(grid, lmax, plan, options, backend) &
      result(status)
    type(c_ptr), intent(in) :: grid
    integer(c_int64_t), intent(in) :: lmax
    type(c_ptr), intent(out) :: plan
    type(tesseral_plan_options), intent(in), optional :: options
    character(len=*), intent(in), optional :: backend
    type(tesseral_plan_options) :: chosen
    character(kind=c_char), allocatable, target :: name(:)
    type(c_ptr) :: layout
    chosen = tesseral_default_plan_options()
    if (present(options)) chosen = options
    if (present(backend)) then
      name = transfer(trim(backend)//c_null_char, [c_null_char])
      chosen%backend = c_loc(name)
    end if
    plan = c_null_ptr
    status = tesseral_alm_layout_triangular(lmax, lmax, TESSERAL_HARMONICS_COMPLEX, &
        TESSERAL_PACKING_NONE, layout)
    if (status == TESSERAL_OK) status = tesseral_plan_create(grid, layout, chosen, plan)
    call tesseral_alm_layout_destroy(layout)
  end function

  integer(c_int) function execute_cr64(plan, op, in, out, write) result(status)
    type(c_ptr), intent(in) :: plan
    integer(c_int), intent(in) :: op
    complex(c_double), intent(in), contiguous, target :: in(..)
    real(c_double), intent(inout), contiguous, target :: out(..)
    integer(c_int), intent(in), optional :: write
    status = execute_f64(plan, op, c_loc(in), 2*size(in, kind=c_int64_t), &
        c_loc(out), size(out, kind=c_int64_t), write)
  end function

  integer(c_int) function execute_rc64(plan, op, in, out, write) result(status)
    type(c_ptr), intent(in) :: plan
    integer(c_int), intent(in) :: op
    real(c_double), intent(in), contiguous, target :: in(..)
    complex(c_double), intent(inout), contiguous, target :: out(..)
    integer(c_int), intent(in), optional :: write
    status = execute_f64(plan, op, c_loc(in), size(in, kind=c_int64_t), &
        c_loc(out), 2*size(out, kind=c_int64_t), write)
  end function

  integer(c_int) function execute_rr64(plan, op, in, out, write) result(status)
    type(c_ptr), intent(in) :: plan
    integer(c_int), intent(in) :: op
    real(c_double), intent(in), contiguous, target :: in(..)
    real(c_double), intent(inout), contiguous, target :: out(..)
    integer(c_int), intent(in), optional :: write
    status = execute_f64(plan, op, c_loc(in), size(in, kind=c_int64_t), &
        c_loc(out), size(out, kind=c_int64_t), write)
  end function

  integer(c_int) function execute_cc64(plan, op, in, out, write) result(status)
    type(c_ptr), intent(in) :: plan
    integer(c_int), intent(in) :: op
    complex(c_double), intent(in), contiguous, target :: in(..)
    complex(c_double), intent(inout), contiguous, target :: out(..)
    integer(c_int), intent(in), optional :: write
    status = execute_f64(plan, op, c_loc(in), 2*size(in, kind=c_int64_t), &
        c_loc(out), 2*size(out, kind=c_int64_t), write)
  end function

  integer(c_int) function solve_c64(plan, maps, alm, report, options) result(status)
    type(c_ptr), intent(in) :: plan
    real(c_double), intent(in), contiguous, target :: maps(..)
    complex(c_double), intent(inout), contiguous, target :: alm(..)
    type(tesseral_solve_report), intent(out) :: report
    type(tesseral_solve_options), intent(in), optional :: options
    status = solve_f64(plan, c_loc(maps), size(maps, kind=c_int64_t), &
        c_loc(alm), 2*size(alm, kind=c_int64_t), report, options)
  end function

  integer(c_int) function solve_r64(plan, maps, alm, report, options) result(status)
    type(c_ptr), intent(in) :: plan
    real(c_double), intent(in), contiguous, target :: maps(..)
    real(c_double), intent(inout), contiguous, target :: alm(..)
    type(tesseral_solve_report), intent(out) :: report
    type(tesseral_solve_options), intent(in), optional :: options
    status = solve_f64(plan, c_loc(maps), size(maps, kind=c_int64_t), &
        c_loc(alm), size(alm, kind=c_int64_t), report, options)
  end function

  integer(c_int) function execute_cr32(plan, op, in, out, write) result(status)
    type(c_ptr), intent(in) :: plan
    integer(c_int), intent(in) :: op
    complex(c_float), intent(in), contiguous, target :: in(..)
    real(c_float), intent(inout), contiguous, target :: out(..)
    integer(c_int), intent(in), optional :: write
    status = execute_f32(plan, op, c_loc(in), 2*size(in, kind=c_int64_t), &
        c_loc(out), size(out, kind=c_int64_t), write)
  end function

  integer(c_int) function execute_rc32(plan, op, in, out, write) result(status)
    type(c_ptr), intent(in) :: plan
    integer(c_int), intent(in) :: op
    real(c_float), intent(in), contiguous, target :: in(..)
    complex(c_float), intent(inout), contiguous, target :: out(..)
    integer(c_int), intent(in), optional :: write
    status = execute_f32(plan, op, c_loc(in), size(in, kind=c_int64_t), &
        c_loc(out), 2*size(out, kind=c_int64_t), write)
  end function

  integer(c_int) function execute_rr32(plan, op, in, out, write) result(status)
    type(c_ptr), intent(in) :: plan
    integer(c_int), intent(in) :: op
    real(c_float), intent(in), contiguous, target :: in(..)
    real(c_float), intent(inout), contiguous, target :: out(..)
    integer(c_int), intent(in), optional :: write
    status = execute_f32(plan, op, c_loc(in), size(in, kind=c_int64_t), &
        c_loc(out), size(out, kind=c_int64_t), write)
  end function

  integer(c_int) function execute_cc32(plan, op, in, out, write) result(status)
    type(c_ptr), intent(in) :: plan
    integer(c_int), intent(in) :: op
    complex(c_float), intent(in), contiguous, target :: in(..)
    complex(c_float), intent(inout), contiguous, target :: out(..)
    integer(c_int), intent(in), optional :: write
    status = execute_f32(plan, op, c_loc(in), 2*size(in, kind=c_int64_t), &
        c_loc(out), 2*size(out, kind=c_int64_t), write)
  end function

  integer(c_int) function solve_c32(plan, maps, alm, report, options) result(status)
    type(c_ptr), intent(in) :: plan
    real(c_float), intent(in), contiguous, target :: maps(..)
    complex(c_float), intent(inout), contiguous, target :: alm(..)
    type(tesseral_solve_report), intent(out) :: report
    type(tesseral_solve_options), intent(in), optional :: options
    status = solve_f32(plan, c_loc(maps), size(maps, kind=c_int64_t), &
        c_loc(alm), 2*size(alm, kind=c_int64_t), report, options)
  end function

  integer(c_int) function solve_r32(plan, maps, alm, report, options) result(status)
    type(c_ptr), intent(in) :: plan
    real(c_float), intent(in), contiguous, target :: maps(..)
    real(c_float), intent(inout), contiguous, target :: alm(..)
    type(tesseral_solve_report), intent(out) :: report
    type(tesseral_solve_options), intent(in), optional :: options
    status = solve_f32(plan, c_loc(maps), size(maps, kind=c_int64_t), &
        c_loc(alm), size(alm, kind=c_int64_t), report, options)
  end function

  integer(c_int) function execute_f64(plan, op, in, in_size, out, out_size, write) result(status)
    type(c_ptr), intent(in) :: plan, in, out
    integer(c_int), intent(in) :: op
    integer(c_int64_t), intent(in) :: in_size, out_size
    integer(c_int), intent(in), optional :: write
    real(c_double), pointer, contiguous :: source(:), sink(:)
    call c_f_pointer(in, source, [in_size])
    call c_f_pointer(out, sink, [out_size])
    status = tesseral_plan_execute(plan, op, source, in_size, sink, out_size, &
        write_or_default(write))
  end function

  integer(c_int) function solve_f64(plan, maps, maps_size, alm, alm_size, report, options) &
      result(status)
    type(c_ptr), intent(in) :: plan, maps, alm
    integer(c_int64_t), intent(in) :: maps_size, alm_size
    type(tesseral_solve_report), intent(out) :: report
    type(tesseral_solve_options), intent(in), optional :: options
    real(c_double), pointer, contiguous :: source(:), sink(:)
    type(c_ptr) :: made
    call c_f_pointer(maps, source, [maps_size])
    call c_f_pointer(alm, sink, [alm_size])
    status = tesseral_plan_solve(plan, source, maps_size, sink, alm_size, options, made)
    call take_report(made, report)
  end function

  integer(c_int) function execute_f32(plan, op, in, in_size, out, out_size, write) result(status)
    type(c_ptr), intent(in) :: plan, in, out
    integer(c_int), intent(in) :: op
    integer(c_int64_t), intent(in) :: in_size, out_size
    integer(c_int), intent(in), optional :: write
    real(c_float), pointer, contiguous :: source(:), sink(:)
    call c_f_pointer(in, source, [in_size])
    call c_f_pointer(out, sink, [out_size])
    status = tesseral_plan_execute_f32(plan, op, source, in_size, sink, out_size, &
        write_or_default(write))
  end function

  integer(c_int) function solve_f32(plan, maps, maps_size, alm, alm_size, report, options) &
      result(status)
    type(c_ptr), intent(in) :: plan, maps, alm
    integer(c_int64_t), intent(in) :: maps_size, alm_size
    type(tesseral_solve_report), intent(out) :: report
    type(tesseral_solve_options), intent(in), optional :: options
    real(c_float), pointer, contiguous :: source(:), sink(:)
    type(c_ptr) :: made
    call c_f_pointer(maps, source, [maps_size])
    call c_f_pointer(alm, sink, [alm_size])
    status = tesseral_plan_solve_f32(plan, source, maps_size, sink, alm_size, options, made)
    call take_report(made, report)
  end function

  integer(c_int) function write_or_default(write)
    integer(c_int), intent(in), optional :: write
    write_or_default = TESSERAL_WRITE_OVERWRITE
    if (present(write)) write_or_default = write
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
end module tesseral
