"""Methods for scalar convection-diffusion: Lederer (2021), sections 2.6.1 and 3.2."""
