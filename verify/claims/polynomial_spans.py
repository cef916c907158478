"""Exact linear algebra on tuples of polynomials."""

import sympy as sp
from sympy.polys.matrices import DomainMatrix

from manufactured.calculus import COORDINATES, Vector


def span_dimension(fields: list[Vector]) -> int:
    terms = [
        {
            (place, power): coefficient
            for place, part in enumerate(field)
            for power, coefficient in sp.Poly(part, *COORDINATES).terms()
        }
        for field in fields
    ]
    columns = sorted(set().union(*terms))
    rows = sp.Matrix([[row.get(column, 0) for column in columns] for row in terms])
    return int(DomainMatrix.from_Matrix(rows).to_field().rank())
