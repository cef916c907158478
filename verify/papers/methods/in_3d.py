"""Orders in 3D, for every method that has a form there."""

from collections.abc import Iterator
from dataclasses import replace

from hypothesis import strategies as st

from verify.checks import properties
from verify.checks.claim import Claim, Section
from verify.draw.cases import fitted, smooth_cases
from verify.draw.methods import promising
from verify.draw.scalars import scalar_cases
from verify.measure.case import Case
from verify.methods.registry import METHODS
from verify.papers.methods.families import FAMILIES
from verify.problems.meshes import MeshSpec

# On structured meshes their continuous pressures superconverge for longer than memory lasts.
_ON_TILED_MESHES = ("taylor-hood", "mini", "stabilised")


def _on(case: Case, mesh: MeshSpec) -> Case:
    return replace(case, method=fitted(case.method, case.problem, mesh), mesh=mesh)


def orders_in_3d(section: Section) -> Iterator[Claim]:
    structured, tiled = properties.coarse_meshes(3), st.just(MeshSpec(3, "tiled"))
    for name, family in FAMILIES.items():
        if 3 in family.dims:
            meshes = tiled if name in _ON_TILED_MESHES else structured
            cases = smooth_cases(promising(family.variants(3), "orders"), 3, mesh_strategy=meshes)
            yield section.claim(
                f"{name}.3d",
                f"In 3D, on {'tiled' if meshes is tiled else 'structured'} meshes, "
                f"{name}{family.scope} has its promised orders for the velocity, its gradient "
                "and the pressure.",
                properties.order_in_3d(cases),
                profile="full",
            )
    for name, method in METHODS.items():
        if method.solves_for_a_scalar:
            scalars = scalar_cases(st.sampled_from([method(order=k) for k in (1, 2)]), dim=3)
            yield section.claim(
                f"{name}.3d",
                f"In 3D, on structured meshes, {name} has its promised orders for the scalar and "
                "its gradient.",
                properties.order_in_3d(st.builds(_on, scalars, structured)),
                profile="full",
            )
