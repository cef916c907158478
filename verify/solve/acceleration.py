"""Ways to need fewer iterations: a better first guess, Anderson mixing, and a fresher factor."""

from collections import deque

import numpy as np

from verify.problems.triangulation import Floats


class Extrapolation:
    """Predicts the next of a sequence of states at equal time steps."""

    def __init__(self, points: int = 5) -> None:
        self._states: deque[Floats] = deque(maxlen=points)

    def record(self, state: Floats) -> None:
        self._states.appendleft(state)

    def predict(self, fallback: Floats) -> Floats:
        """Newton's backward series, cut where its terms stop shrinking, as with large steps."""
        if not self._states:
            return fallback
        differences = np.array(self._states)
        guess, previous = differences[0].copy(), np.linalg.norm(differences[0])
        while len(differences) > 1:
            differences = differences[:-1] - differences[1:]
            size = np.linalg.norm(differences[0])
            if size >= previous:
                break
            guess, previous = guess + differences[0], size
        return guess


class Wear:
    """Says when a run has spent as much on slow iterations as a new Jacobian would cost.

    The first factor leaves out convection, which is enough until convection dominates.
    """

    _FAIR_ITERATIONS = 4

    def __init__(self) -> None:
        self._spent, self._price, self._last = 0, 100, 0
        self._renewed = False

    def calls_for_renewal(self) -> bool:
        self._renewed = self._spent > self._price
        return self._renewed

    def record(self, iterations: int) -> None:
        if self._renewed:
            self._spent = 0
            # If that was no help, something else is slow, and it is tried less often.
            self._price *= 1 if iterations <= 0.7 * self._last else 3
        self._spent += max(iterations - self._FAIR_ITERATIONS, 0)
        self._last = iterations


class Anderson:
    """Turns the updates of a fixed-point iteration into better steps (Walker and Ni, 2011)."""

    def __init__(self, scale: Floats, depth: int = 40) -> None:
        self._scale = scale
        # The newest row replaces the oldest. Rows that are never written take no memory.
        self._update_changes = np.empty((depth, len(scale)))
        self._image_changes = np.empty((depth, len(scale)))
        self._gram = np.empty((depth, depth))
        self._count = 0
        self._last: tuple[Floats, Floats] | None = None

    def step(self, update: Floats) -> Floats:
        step = update
        if self._last is not None:
            last_update, last_step = self._last
            change = update - last_update
            length = np.linalg.norm(self._scale * change) or 1.0
            row, self._count = self._count % len(self._gram), self._count + 1
            self._update_changes[row] = self._scale * change / length
            self._image_changes[row] = (last_step + change) / length
            kept = slice(self._count)
            changes = self._update_changes[kept]
            self._gram[row, kept] = self._gram[kept, row] = changes @ changes[row]
            target = changes @ (self._scale * update)
            weights = np.linalg.lstsq(self._gram[kept, kept], target, rcond=1e-13)[0]
            step = update - weights @ self._image_changes[kept]
        self._last = update, step
        return step
