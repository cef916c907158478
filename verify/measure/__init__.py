"""Numbers from solutions: errors, balances and spectra."""
