"""Discretisations: one family a file, and the weak-form terms that they share."""
