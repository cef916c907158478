"""How large a formula's derivatives get, known before they are taken."""

from functools import lru_cache

import sympy as sp

from manufactured.calculus import COORDINATES, derivative, t
from manufactured.errors import InputError

# In symbols and operations. At this size, writing out the forcing takes about half a minute.
MAX_DERIVATIVE_SIZE = 500_000


def require_small(formula: sp.Expr) -> sp.Expr:
    """Constants that use one another can double its size with every line."""
    if _size(formula) > MAX_DERIVATIVE_SIZE:
        raise InputError(f"it has over {MAX_DERIVATIVE_SIZE:,} symbols and operations")
    return formula


def require_small_derivatives(name: str, formula: sp.Expr, times: int) -> None:
    """Refuses a formula whose derivatives would take too long to work with."""
    if not times:
        return
    for axis in (*COORDINATES, t):
        if _derivative_size(formula, axis) > MAX_DERIVATIVE_SIZE:
            raise InputError(
                f"the {name} swells when it is differentiated, beyond the limit of "
                f"{MAX_DERIVATIVE_SIZE:,} symbols and operations; use fewer factors or less nesting"
            )
    if times > 1:
        for axis in COORDINATES:
            require_small_derivatives(name, derivative(formula, axis), times - 1)


@lru_cache(maxsize=2**16)
def _size(expression: sp.Basic) -> int:
    return 1 + sum(map(_size, expression.args))


@lru_cache(maxsize=2**16)
def _derivative_size(expression: sp.Basic, axis: sp.Symbol) -> int:
    """Before like terms are collected."""
    if not expression.args:
        return int(expression == axis)
    varying = [size for part in expression.args if (size := _derivative_size(part, axis))]
    # The product and chain rules copy the expression once for each part that varies.
    return sum(varying) + (0 if expression.is_Add else len(varying) * _size(expression))
