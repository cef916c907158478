"""The user's own convergence studies and claims."""
