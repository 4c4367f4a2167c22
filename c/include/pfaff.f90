! The calls of pfaff.h for Fortran. Compile this file with your program, and link with -lpfaff_c.
! Each function returns 0, or the status that pfaff.h explains.
module pfaff
  use, intrinsic :: iso_c_binding
  implicit none
  private

  public :: pfaff_one_thread, pfaff_slogpf, pfaff_inverse, skpfa, skpf10
  public :: pfaff_new, pfaff_ratio, pfaff_accept, pfaff_current, pfaff_current_inverse, pfaff_free

  integer, parameter, public :: pfaff_not_skew = 1, pfaff_singular = 2, pfaff_limit = 3, pfaff_internal = 4

  ! A regular skew matrix with its Pfaffian and its inverse, which follow changes of columns.
  type, public :: pfaff_updater_d
    type(c_ptr), private :: handle = c_null_ptr
    integer, private :: n = 0
  end type
  type, public :: pfaff_updater_z
    type(c_ptr), private :: handle = c_null_ptr
    integer, private :: n = 0
  end type

  ! Unless `on` is 0, all later calls stay on the thread that makes them.
  interface
    subroutine pfaff_one_thread(on) bind(C)
      import
      integer(c_int), value :: on
    end subroutine
  end interface

  ! Pf a = phase * exp(log_abs). It overwrites a.
  interface pfaff_slogpf
    integer(c_int) function pfaff_slogpf_d(n, a, phase, log_abs) bind(C)
      import
      integer(c_int), value :: n
      real(c_double), intent(inout) :: a(n, n)
      real(c_double), intent(out) :: phase
      real(c_double), intent(out) :: log_abs
    end function
    integer(c_int) function pfaff_slogpf_z(n, a, phase, log_abs) bind(C)
      import
      integer(c_int), value :: n
      complex(c_double_complex), intent(inout) :: a(n, n)
      complex(c_double_complex), intent(out) :: phase
      real(c_double), intent(out) :: log_abs
    end function
  end interface

  ! Replaces a by its inverse.
  interface pfaff_inverse
    integer(c_int) function pfaff_inverse_d(n, a) bind(C)
      import
      integer(c_int), value :: n
      real(c_double), intent(inout) :: a(n, n)
    end function
    integer(c_int) function pfaff_inverse_z(n, a) bind(C)
      import
      integer(c_int), value :: n
      complex(c_double_complex), intent(inout) :: a(n, n)
    end function
  end interface

  ! The Pfaffian of the triangle "U" or "L"; the method is "P" or "H".
  interface skpfa
    integer(c_int) function skpfa_d(n, a, pf, uplo, method) bind(C)
      import
      integer(c_int), value :: n
      real(c_double), intent(in) :: a(n, n)
      real(c_double), intent(out) :: pf
      character(kind=c_char), intent(in) :: uplo, method
    end function
    integer(c_int) function skpfa_z(n, a, pf, uplo, method) bind(C)
      import
      integer(c_int), value :: n
      complex(c_double_complex), intent(in) :: a(n, n)
      complex(c_double_complex), intent(out) :: pf
      character(kind=c_char), intent(in) :: uplo, method
    end function
  end interface

  ! The same as pf(1) * 10**pf(2).
  interface skpf10
    integer(c_int) function skpf10_d(n, a, pf, uplo, method) bind(C)
      import
      integer(c_int), value :: n
      real(c_double), intent(in) :: a(n, n)
      real(c_double), intent(out) :: pf(2)
      character(kind=c_char), intent(in) :: uplo, method
    end function
    integer(c_int) function skpf10_z(n, a, pf, uplo, method) bind(C)
      import
      integer(c_int), value :: n
      complex(c_double_complex), intent(in) :: a(n, n)
      complex(c_double_complex), intent(out) :: pf(2)
      character(kind=c_char), intent(in) :: uplo, method
    end function
  end interface

  ! The updater. Its columns count from 1, and `values` has one column for each.
  interface pfaff_new
    module procedure new_d, new_z
  end interface
  interface pfaff_ratio
    module procedure ratio_d, ratio_z
  end interface
  interface pfaff_accept
    module procedure accept_d, accept_z
  end interface
  interface pfaff_current
    module procedure current_d, current_z
  end interface
  interface pfaff_current_inverse
    module procedure current_inverse_d, current_inverse_z
  end interface
  interface pfaff_free
    module procedure free_d, free_z
  end interface

  interface
    integer(c_int) function pfaff_updater_new_d(n, a, updater) bind(C)
      import
      integer(c_int), value :: n
      real(c_double), intent(in) :: a(n, n)
      type(c_ptr), intent(out) :: updater
    end function
    integer(c_int) function pfaff_updater_ratio_d(updater, k, columns, values, ratio) bind(C)
      import
      type(c_ptr), value :: updater
      integer(c_int), value :: k
      integer(c_int), intent(in) :: columns(k)
      real(c_double), intent(in) :: values(*)
      real(c_double), intent(out) :: ratio
    end function
    integer(c_int) function pfaff_updater_accept_d(updater, k, columns, values, ratio) bind(C)
      import
      type(c_ptr), value :: updater
      integer(c_int), value :: k
      integer(c_int), intent(in) :: columns(k)
      real(c_double), intent(in) :: values(*)
      real(c_double), intent(out) :: ratio
    end function
    integer(c_int) function pfaff_updater_slogpf_d(updater, phase, log_abs) bind(C)
      import
      type(c_ptr), value :: updater
      real(c_double), intent(out) :: phase
      real(c_double), intent(out) :: log_abs
    end function
    integer(c_int) function pfaff_updater_inverse_d(updater, inverse) bind(C)
      import
      type(c_ptr), value :: updater
      real(c_double), intent(out) :: inverse(*)
    end function
    integer(c_int) function pfaff_updater_free_d(updater) bind(C)
      import
      type(c_ptr), value :: updater
    end function
    integer(c_int) function pfaff_updater_new_z(n, a, updater) bind(C)
      import
      integer(c_int), value :: n
      complex(c_double_complex), intent(in) :: a(n, n)
      type(c_ptr), intent(out) :: updater
    end function
    integer(c_int) function pfaff_updater_ratio_z(updater, k, columns, values, ratio) bind(C)
      import
      type(c_ptr), value :: updater
      integer(c_int), value :: k
      integer(c_int), intent(in) :: columns(k)
      complex(c_double_complex), intent(in) :: values(*)
      complex(c_double_complex), intent(out) :: ratio
    end function
    integer(c_int) function pfaff_updater_accept_z(updater, k, columns, values, ratio) bind(C)
      import
      type(c_ptr), value :: updater
      integer(c_int), value :: k
      integer(c_int), intent(in) :: columns(k)
      complex(c_double_complex), intent(in) :: values(*)
      complex(c_double_complex), intent(out) :: ratio
    end function
    integer(c_int) function pfaff_updater_slogpf_z(updater, phase, log_abs) bind(C)
      import
      type(c_ptr), value :: updater
      complex(c_double_complex), intent(out) :: phase
      real(c_double), intent(out) :: log_abs
    end function
    integer(c_int) function pfaff_updater_inverse_z(updater, inverse) bind(C)
      import
      type(c_ptr), value :: updater
      complex(c_double_complex), intent(out) :: inverse(*)
    end function
    integer(c_int) function pfaff_updater_free_z(updater) bind(C)
      import
      type(c_ptr), value :: updater
    end function
  end interface

contains

  integer function new_d(a, updater) result(status)
    type(pfaff_updater_d), intent(out) :: updater
    real(c_double), intent(in) :: a(:, :)
    status = -2
    if (size(a, 1) /= size(a, 2)) return
    updater%n = size(a, 1)
    status = pfaff_updater_new_d(updater%n, a, updater%handle)
  end function

  integer function ratio_d(updater, columns, values, ratio) result(status)
    type(pfaff_updater_d), intent(in) :: updater
    integer, intent(in) :: columns(:)
    real(c_double), intent(in) :: values(:, :)
    real(c_double), intent(out) :: ratio
    status = -4
    if (any(shape(values) /= [updater%n, size(columns)])) return
    status = pfaff_updater_ratio_d(updater%handle, size(columns), columns - 1, values, ratio)
  end function

  integer function accept_d(updater, columns, values, ratio) result(status)
    type(pfaff_updater_d), intent(inout) :: updater
    integer, intent(in) :: columns(:)
    real(c_double), intent(in) :: values(:, :)
    real(c_double), intent(out) :: ratio
    status = -4
    if (any(shape(values) /= [updater%n, size(columns)])) return
    status = pfaff_updater_accept_d(updater%handle, size(columns), columns - 1, values, ratio)
  end function

  integer function current_d(updater, phase, log_abs) result(status)
    type(pfaff_updater_d), intent(in) :: updater
    real(c_double), intent(out) :: phase
    real(c_double), intent(out) :: log_abs
    status = pfaff_updater_slogpf_d(updater%handle, phase, log_abs)
  end function

  integer function current_inverse_d(updater, inverse) result(status)
    type(pfaff_updater_d), intent(in) :: updater
    real(c_double), intent(out) :: inverse(:, :)
    status = -2
    if (any(shape(inverse) /= updater%n)) return
    status = pfaff_updater_inverse_d(updater%handle, inverse)
  end function

  integer function free_d(updater) result(status)
    type(pfaff_updater_d), intent(inout) :: updater
    status = pfaff_updater_free_d(updater%handle)
    updater%handle = c_null_ptr
  end function

  integer function new_z(a, updater) result(status)
    type(pfaff_updater_z), intent(out) :: updater
    complex(c_double_complex), intent(in) :: a(:, :)
    status = -2
    if (size(a, 1) /= size(a, 2)) return
    updater%n = size(a, 1)
    status = pfaff_updater_new_z(updater%n, a, updater%handle)
  end function

  integer function ratio_z(updater, columns, values, ratio) result(status)
    type(pfaff_updater_z), intent(in) :: updater
    integer, intent(in) :: columns(:)
    complex(c_double_complex), intent(in) :: values(:, :)
    complex(c_double_complex), intent(out) :: ratio
    status = -4
    if (any(shape(values) /= [updater%n, size(columns)])) return
    status = pfaff_updater_ratio_z(updater%handle, size(columns), columns - 1, values, ratio)
  end function

  integer function accept_z(updater, columns, values, ratio) result(status)
    type(pfaff_updater_z), intent(inout) :: updater
    integer, intent(in) :: columns(:)
    complex(c_double_complex), intent(in) :: values(:, :)
    complex(c_double_complex), intent(out) :: ratio
    status = -4
    if (any(shape(values) /= [updater%n, size(columns)])) return
    status = pfaff_updater_accept_z(updater%handle, size(columns), columns - 1, values, ratio)
  end function

  integer function current_z(updater, phase, log_abs) result(status)
    type(pfaff_updater_z), intent(in) :: updater
    complex(c_double_complex), intent(out) :: phase
    real(c_double), intent(out) :: log_abs
    status = pfaff_updater_slogpf_z(updater%handle, phase, log_abs)
  end function

  integer function current_inverse_z(updater, inverse) result(status)
    type(pfaff_updater_z), intent(in) :: updater
    complex(c_double_complex), intent(out) :: inverse(:, :)
    status = -2
    if (any(shape(inverse) /= updater%n)) return
    status = pfaff_updater_inverse_z(updater%handle, inverse)
  end function

  integer function free_z(updater) result(status)
    type(pfaff_updater_z), intent(inout) :: updater
    status = pfaff_updater_free_z(updater%handle)
    updater%handle = c_null_ptr
  end function

end module
