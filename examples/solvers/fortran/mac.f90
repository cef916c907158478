! Stokes flow by finite differences on a staggered grid, with conjugate gradients for the pressure.
! A place (i, j) counts half cells: u lives at (even, odd), v at (odd, even) and p at (odd, odd).
program mac
  implicit none
  double precision, allocatable, dimension(:, :) :: f, g, phi, u, p, r, d, w
  logical, allocatable, dimension(:, :) :: face, centre
  double precision :: nu, x0, x1, y0, y1, hx, hy, row(12), rr, first, step
  character(200) :: key, word
  integer :: m, i, j, status
  logical :: answered

  open(1, file='job.txt')
  do
    read(1, *, iostat=status) key, word
    if (status /= 0) exit
    if (key == 'n') read(word, *) m
    if (key == 'nu') read(word, *) nu
    if (key == 'xmin') read(word, *) x0
    if (key == 'xmax') read(word, *) x1
    if (key == 'ymin') read(word, *) y0
    if (key == 'ymax') read(word, *) y1
  end do
  hx = (x1 - x0) / m; hy = (y1 - y0) / m; m = 2 * m
  inquire(file='values.txt', exist=answered)
  if (.not. answered) then
    open(2, file='ask.txt')
    write(2, '(3es25.16e3)') ((x0 + i * hx / 2, y0 + j * hy / 2, 0d0, i = 0, m), j = 0, m)
    stop
  end if

  allocate(f(0:m, 0:m), source=0d0); allocate(g, phi, u, p, r, d, w, source=f)
  allocate(face(0:m, 0:m), centre(0:m, 0:m))
  open(3, file='values.txt'); read(3, *)
  do j = 0, m; do i = 0, m
    read(3, *) row  ! force_x force_y velocity_x velocity_y ... potential
    centre(i, j) = mod(i * j, 2) == 1
    face(i, j) = mod(i + j, 2) == 1 .and. min(i, j) > 0 .and. max(i, j) < m
    if (face(i, j)) f(i, j) = row(1 + mod(i, 2))
    ! A wall has the normal velocity on its faces, and the tangential one between them.
    if (i == 0 .or. i == m) g(i, j) = row(4 - mod(j, 2))
    if (j == 0 .or. j == m) g(i, j) = row(3 + mod(i, 2))
    phi(i, j) = row(12)
  end do; end do

  u = g + velocity(f + gradient(phi) - viscous(g))
  r = -divergence(u); where (centre) r = r - sum(r) / count(centre)
  d = r; rr = sum(r**2); first = max(rr, sum(u**2) / (hx * hy))
  do while (rr > 1d-28 * first)
    w = velocity(-gradient(d))
    step = rr / sum(d * divergence(w))
    p = p + step * d; u = u + step * w; r = r - step * divergence(w)
    where (centre) r = r - sum(r) / count(centre)
    d = r + sum(r**2) / rr * d; rr = sum(r**2)
  end do

  r = divergence(u)
  open(4, file='fields-0.txt'); write(4, '(a)') 'x,y,u,v,p,div'
  do j = 1, m - 1; do i = 1, m - 1
    if (centre(i, j)) write(4, '(2(g0,","),",,",g0,",",g0)') x0 + i*hx/2, y0 + j*hy/2, p(i, j), r(i, j)
    if (face(i, j)) write(4, '(2(g0,","),a,g0,a)') x0 + i*hx/2, y0 + j*hy/2, &
      repeat(',', mod(i, 2)), u(i, j), repeat(',', 3 - mod(i, 2))
  end do; end do

contains
  function gradient(q) result(b)
    double precision :: q(0:m, 0:m), b(0:m, 0:m)
    b = 0
    b(2:m-2:2, 1::2) = (q(3::2, 1::2) - q(1:m-3:2, 1::2)) / hx
    b(1::2, 2:m-2:2) = (q(1::2, 3::2) - q(1::2, 1:m-3:2)) / hy
  end function

  function divergence(v) result(b)
    double precision :: v(0:m, 0:m), b(0:m, 0:m)
    b = 0
    b(1::2, 1::2) = (v(2::2, 1::2) - v(:m-2:2, 1::2)) / hx + (v(1::2, 2::2) - v(1::2, :m-2:2)) / hy
  end function

  function viscous(v) result(b)  ! Next to a wall, the neighbour is half as far away.
    double precision :: v(0:m, 0:m), b(0:m, 0:m)
    integer :: i, j, k, a, c
    b = 0
    do j = 1, m - 1; do i = 1 + mod(j, 2), m - 1, 2; do k = -2, 2, 4
      a = min(max(i + k, 0), m); c = min(max(j + k, 0), m)
      b(i, j) = b(i, j) + 2 * nu * (v(i, j) - v(a, j)) / abs(a - i) / hx**2 &
                        + 2 * nu * (v(i, j) - v(i, c)) / abs(c - j) / hy**2
    end do; end do; end do
  end function

  function velocity(load) result(v)
    double precision, dimension(0:m, 0:m) :: load, v, left, way, image
    double precision :: size, length
    v = 0; left = load; way = left; size = sum(left**2)
    do while (size > 1d-30 * sum(load**2))
      image = viscous(way); length = size / sum(way * image)
      v = v + length * way; left = left - length * image
      way = left + sum(left**2) / size * way; size = sum(left**2)
    end do
  end function
end program
