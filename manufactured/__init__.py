"""Exact solutions and the data that SymPy derives from them. No solver is imported here."""
