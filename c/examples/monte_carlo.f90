! A complex Pfaffian, and a step of Monte Carlo that replaces one column. It fails unless each result is the known one.
program monte_carlo
  use, intrinsic :: iso_fortran_env, only: real64
  use pfaff
  implicit none

  complex(real64), parameter :: i = (0, 1)
  complex(real64) :: a(6, 6), values(6, 1), inverse(6, 6), pf, ratio, phase
  real(real64) :: log_abs
  type(pfaff_updater_z) :: updater
  integer :: row, column

  ! With i everywhere above the diagonal, the Pfaffian is i**3.
  do concurrent (row = 1:6, column = 1:6)
    a(row, column) = i * max(-1, min(1, column - row))
  end do
  call check(skpfa(6, a, pf, "U", "P"))
  call show("Pfaffian", pf, -i)

  call check(pfaff_new(a, updater))
  values(:, 1) = 3 * a(:, 1)
  call check(pfaff_accept(updater, [1], values, ratio))
  call show("ratio", ratio, 3 + 0 * i)
  call check(pfaff_current(updater, phase, log_abs))
  call show("after the step", phase * exp(log_abs), -3 * i)
  call check(pfaff_current_inverse(updater, inverse))
  call show("inverse times column", sum(inverse(1, :) * values(:, 1)), 1 + 0 * i)
  call check(pfaff_free(updater))

  call check(pfaff_slogpf(6, a, phase, log_abs))
  call show("phase", phase, -i)

contains

  subroutine check(status)
    integer, intent(in) :: status
    if (status /= 0) error stop "a call has failed"
  end subroutine

  subroutine show(name, value, expected)
    character(*), intent(in) :: name
    complex(real64), intent(in) :: value, expected
    print "(a, ' = ', 2f8.4)", name, value
    if (.not. abs(value - expected) < 1e-12_real64) error stop "that is wrong"
  end subroutine

end program
