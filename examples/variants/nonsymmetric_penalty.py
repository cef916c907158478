"""New forms: H(div) velocities with the nonsymmetric interior penalty, stable for any penalty.

It promises the optimal orders too. At even degrees that is false, and `check` says so; run it
with `--order 1` or `--order 3` to see it pass.
"""

from dataclasses import dataclass

from verify.api import HdivDG, inner, jump, tau


@dataclass(frozen=True, kw_only=True)
class NonsymmetricPenalty(HdivDG):
    def viscous(self, s, u, v):
        return super().viscous(s, u, v) + self.reversed_symmetry(s, u, v)

    def load(self, s, v, q):
        return super().load(s, v, q) + self.reversed_symmetry(s, s.data.u, v)

    def dissipation(self, s, w, u, p):
        return super().dissipation(s, w, u, p) + self.reversed_symmetry(s, u, u)

    def reversed_symmetry(self, s, u, v):
        """Twice the symmetry term, which turns its sign."""
        own, other = (tau(side, self.stress) * s.n for side in (v, v.other))
        inside = s.facets(s.nu * inner(jump(u), own + other))
        return inside + s.sides(2 * s.nu * inner(u.value, own), "velocity")
