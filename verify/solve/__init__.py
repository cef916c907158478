"""Assembly, linear and nonlinear solvers, and time steppers."""
