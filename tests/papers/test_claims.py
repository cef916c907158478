"""The claims as pytest items (`-m claims`), and the bookkeeping that keeps them complete."""

from pathlib import Path

import pytest
from hypothesis import find, settings
from hypothesis.errors import NoSuchExample
from matplotlib.mathtext import MathTextParser

from verify.cli.generated import generated_files
from verify.judge.erratum import IN_THE_TEXT
from verify.papers.former_ids import FORMER_IDS
from verify.papers.methods.families import FAMILIES
from verify.papers.registry import CLAIMS, PAPERS, select
from verify.report.markup import FORMULA
from verify.run.runner import check_here

QUICK = [claim for claim in CLAIMS.values() if claim.runs_in("quick")]


@pytest.mark.claims
@pytest.mark.parametrize("claim", QUICK, ids=lambda claim: claim.id)
def test_claim(claim):
    verdict = check_here(claim)
    assert verdict.outcome != "error" and claim.expected in (verdict.outcome, "any"), (
        f"{verdict.summary}\n{verdict.values.get('case', '')}\nreplay: flowverify run {claim.id}"
    )


def test_ids_are_unique():
    assert len(CLAIMS) == sum(len(paper.claims) for paper in PAPERS.values())


@pytest.mark.parametrize("paper", PAPERS.values(), ids=lambda paper: paper.key)
def test_every_statement_has_claims_or_a_reason_but_not_both(paper):
    assert {claim.paper for claim in paper.claims} == {paper.key}
    checked = {statement.label for statement in paper.statements if not statement.unchecked}
    assert {claim.source for claim in paper.claims} == checked


def test_every_kind_of_check_has_a_control_in_the_quick_profile():
    controlled = {claim.kind for claim in QUICK if claim.role == "control"}
    assert controlled == {claim.kind for claim in CLAIMS.values() if claim.role != "measured"}


@pytest.mark.parametrize(("paper", "entries"), [("chen-williams", 192), ("chen-li", 176)])
def test_every_printed_error_is_a_claim(paper, entries):
    roles = [claim.role for claim in select([paper]) if claim.kind == "printed-value"]
    assert roles.count("claim") + roles.count("convention") + roles.count("open") == entries


def test_every_erratum_is_one_claim_with_one_account_and_a_correction():
    told = []
    for erratum in (erratum for paper in PAPERS.values() for erratum in paper.errata):
        claims = select(erratum.claims)
        (refuted,) = (claim for claim in claims if claim.expected != "confirmed")
        assert refuted.role == ("erratum" if erratum.origin == IN_THE_TEXT else "damage")
        assert len(claims) > 1, erratum.title
        told.append(refuted.id)
        for text in (erratum.printed, erratum.measured):
            assert "$" not in FORMULA.sub("", text), erratum.title
            for formula in FORMULA.finditer(text):
                MathTextParser("path").parse(formula[0])
    assert sorted(told) == sorted(c.id for c in CLAIMS.values() if c.role in ("erratum", "damage"))


def test_a_claim_under_a_convention_states_it():
    stating = {claim.id for claim in CLAIMS.values() if " Convention: " in claim.statement}
    chosen = {claim.id for claim in CLAIMS.values() if claim.role == "convention"}
    assert chosen <= stating
    assert not [each for each in stating - chosen if CLAIMS[each].role == "claim"]
    assert len(chosen & {claim.id for claim in select(["chen-williams.table[34]"])}) == 96


def test_every_released_id_still_names_a_claim(command, tasks_run_here):
    released = Path(__file__).with_name("released_ids.txt").read_text().split()
    assert all(FORMER_IDS.get(each, each) in CLAIMS for each in released)
    assert len(select(["chen-li.table5.erratum.*"])) == 6
    (claim,) = command("run", "montlaur.basis.erratum.quadratic", "--json").json["claims"]
    assert (claim["id"], claim["outcome"]) == ("montlaur.basis.damage.quadratic", "refuted")


def test_the_generated_files_are_current():
    for path, text in generated_files().items():
        saved = (Path(__file__).parents[2] / path).read_text(encoding="utf-8")
        assert saved == text, "run `nox -s docs`"


@pytest.mark.parametrize("name", FAMILIES)
def test_a_claim_on_some_variants_says_which(name):
    family = FAMILIES[name]

    def is_limited(promise):
        try:
            find(
                family.variants(2),
                lambda method: not getattr(method.promises, promise),
                settings=settings(max_examples=200, database=None, derandomize=True),
            )
        except NoSuchExample:
            return False
        return True

    assert set(filter(is_limited, family.promises)) == set(family.only)
