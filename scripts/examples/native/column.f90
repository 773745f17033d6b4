! A model in Fortran: the load on a pinned column over Euler's buckling load, for the inputs F, E, I.
! brink's rows are Fortran's columns.
pure subroutine column_load_ratio(count, length, x, ratio) bind(c)
  use, intrinsic :: iso_c_binding, only: c_double, c_size_t
  implicit none
  integer(c_size_t), value :: count
  real(c_double), value :: length
  real(c_double), intent(in) :: x(3, count)
  real(c_double), intent(out) :: ratio(count)
  real(c_double), parameter :: pi = acos(-1.0_c_double)

  ratio = x(1, :) * length**2 / (pi**2 * x(2, :) * x(3, :))
end subroutine column_load_ratio
