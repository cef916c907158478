import math

import pytest

from verify.judge.margin import above, below, within_factor


@pytest.mark.parametrize(
    ("verdict", "outcome"),
    [
        (below("x", 1.7, 2), "confirmed"),
        (below("x", 2.3, 2), "refuted"),
        (below("x", 1.9, 2), "inconclusive"),
        (below("x", 2.1, 2), "inconclusive"),
        (above("x", 6, 6), "inconclusive"),
        (above("x", 6, 6, finer=6), "inconclusive"),
        (above("x", 10, 6), "confirmed"),
        (above("x", 3, 6), "refuted"),
        (below("x", 1.9, 2, finer=1.91), "confirmed"),
        (below("x", 2.1, 2, finer=2.09), "refuted"),
        (below("x", 1.9, 2, finer=1.97), "inconclusive"),
        (below("x", 1.9, 2, finer=math.nan), "inconclusive"),
        (below("x", math.nan, 2), "error"),
        (within_factor("x", 0.52, 2), "inconclusive"),
        (within_factor("x", 0.3, 2), "refuted"),
        (within_factor("x", 0.8, 2), "confirmed"),
    ],
)
def test_a_value_near_our_own_bound_decides_nothing_unless_it_has_settled(verdict, outcome):
    assert verdict.outcome == outcome
