"""One solve, described by value, and what it measured."""

from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any, ClassVar

from manufactured.errors import InputError
from verify.judge.identity import ROUND_OFF
from verify.measure.black_box import BlackBox
from verify.measure.errors import Norms, errors_and_sizes, own_errors
from verify.methods.base import Method
from verify.problems.meshes import MeshSpec
from verify.problems.problem import Problem
from verify.solve.evolution import Evolution, Level
from verify.solve.stage import Solver, Work
from verify.solve.steppers import Stepping
from verify.solve.system import System


@dataclass(frozen=True)
class Solved:
    ndof: int
    global_ndof: int
    errors: Norms
    sizes: Norms
    work: Work
    own_errors: dict[str, float]
    scalar: bool = False
    # The norms that another solver's answer does not give. Its ndof is 0, since it is not known.
    unmeasured: Sequence[str] = ()

    @classmethod
    def from_data(cls, data: dict[str, Any]) -> "Solved":
        norms: dict[str, Any] = {name: Norms(**data[name]) for name in ("errors", "sizes")}
        norms["work"] = Work(**data["work"])
        norms["unmeasured"] = tuple(data.get("unmeasured", ()))
        return cls(**data | norms)

    @property
    def size(self) -> dict[str, int]:
        """A column of a table, if it is known."""
        return {"ndof": self.ndof} if self.ndof else {}

    @property
    def all_errors(self) -> dict[str, float]:
        errors = self.errors
        scalar = {"scalar_l2": errors.velocity_l2, "scalar_h1": errors.velocity_h1}
        flow = {name: e for name, e in asdict(errors).items() if name not in self.unmeasured}
        return (scalar if self.scalar else flow) | self.own_errors


@dataclass(frozen=True)
class Case:
    # The cost of a solve that takes a few seconds.
    QUICK_COST: ClassVar[float] = 50_000

    method: Method
    problem: Problem
    mesh: MeshSpec
    stepping: Stepping | None = None
    solver: Solver = field(default_factory=Solver)

    def __post_init__(self) -> None:
        if self.stepping is None and self.problem.fields.unsteady:
            raise InputError("the problem depends on time, so it needs a stepper")

    def evolution(self) -> Evolution:
        return Evolution(System(self.method, self.problem, self.mesh), self.solver)

    def final_level(self, evolution: Evolution) -> Level:
        if self.stepping is None:
            return evolution.steady()
        return deque(self.stepping.levels(evolution), maxlen=1)[0]

    def solve(self, observe: Callable[[System, Level], None] | None = None) -> Solved:
        if not self.problem.has_exact_solution:
            raise InputError("errors need a problem with an exact solution")
        if isinstance(self.method, BlackBox) and observe is None:
            return self.method.solved(self)
        evolution = self.evolution()
        system = evolution.system
        level = self.final_level(evolution)
        if observe is not None:
            observe(system, level)
        errors, sizes = errors_and_sizes(system, level)
        return Solved(
            system.ndof,
            system.global_ndof,
            errors,
            sizes,
            evolution.work,
            own_errors(system, level),
            self.problem.equations.scalar,
        )

    @property
    def round_off(self) -> float:
        """What may be left of an identity."""
        return self.method.floor if isinstance(self.method, BlackBox) else ROUND_OFF

    @property
    def cost(self) -> float:
        """A rough measure, good for starting the longest cases first."""
        steps = self.stepping.steps if self.stepping else 50
        per_box = float((self.mesh.resolution * self.method.order) ** self.problem.dim)
        return per_box * self.problem.domain.boxes * steps

    def __str__(self) -> str:
        parts = (self.method, self.problem, self.mesh, self.stepping)
        return "; ".join(str(part) for part in parts if part is not None)
