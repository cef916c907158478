"""The ways in which a solve fails. None of them ever yields a number."""


class SolveError(RuntimeError):
    """The discrete problem was not solved."""


class SingularSystem(SolveError):
    """The matrix has a kernel beyond the constant pressure."""


class NoConvergence(SolveError):
    """An iteration did not reach its tolerance."""
