import errno
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from manufactured.errors import InputError
from verify.claims.claim import Run
from verify.claims.registry import select
from verify.claims.subject import Subject
from verify.run import environment, runner
from verify.run.cache import Cache
from verify.run.checking import Battery
from verify.run.results import write_whole
from verify.run.runner import BuiltIn, Execution, run_claims
from verify.run.workers import Done

SOLVE, CHECK = "lederer.figure2-3.taylor-hood", "lederer.spurious-modes.p1-p1"
VARIANT = """
from verify.api import TaylorHood

class Mine(TaylorHood):
    def viscous(self, s, u, v):
        from helpers.terms import WEIGHT
        return super().viscous(s, u, v) + s.cells(WEIGHT * u.value[0] * v.value[1])
"""


@pytest.fixture
def started(monkeypatch):
    """Runs the tasks in this process, and lists them."""
    keys = []

    def run_here(tasks, jobs, limit):
        for key, task in tasks.items():
            keys.append(key)
            yield key, Done(task.call(), 1.0)

    monkeypatch.setattr(runner, "run_tasks", run_here)
    return keys


def results_of(*patterns, seed=0, **how):
    return run_claims(BuiltIn(), select(patterns), Run(seed=seed), Execution(**how))


def evidence(results):
    return [(claim.id, claim.outcome, claim.evidence) for claim in results.claims]


def test_a_warm_run_solves_nothing_and_says_so(started):
    cold, count = results_of(SOLVE, CHECK), len(started)
    warm = results_of(SOLVE, CHECK)
    assert (len(started), evidence(warm)) == (count, evidence(cold))
    assert (cold.cache_note, warm.cache_note) == ("", " 2 of 2 came from the cache.")
    assert results_of(CHECK, cached=False).cache_note == ""


def test_another_seed_shares_the_solves_but_not_the_draws(started):
    results_of(SOLVE, CHECK)
    cached = {claim.id: claim.cached for claim in results_of(SOLVE, CHECK, seed=1).claims}
    assert cached == {SOLVE: True, CHECK: False}


@pytest.mark.parametrize(
    ("edited", "still_cached"),
    [
        ("verify/methods/terms.py", set()),
        ("manufactured/equations.py", set()),
        ("verify/judge/order.py", {SOLVE}),
        ("reference_data/chen_williams_2020.csv", {SOLVE}),
        ("verify/report/figures.py", {SOLVE, CHECK}),
    ],
)
def test_an_edit_invalidates_what_depends_on_it(
    started, monkeypatch, tmp_path, edited, still_cached
):
    for package in environment.EVERYTHING:
        shutil.copytree(environment._ROOT / package, tmp_path / package)
    monkeypatch.setattr(environment, "_ROOT", tmp_path)
    results_of(SOLVE, CHECK)
    with (tmp_path / edited).open("a") as file:
        file.write("\n")
    assert {c.id for c in results_of(SOLVE, CHECK).claims if c.cached} == still_cached


def test_another_library_version_invalidates_all(started, monkeypatch):
    results_of(SOLVE, CHECK)
    versions = environment.library_versions() | {"ngsolve": "7"}
    monkeypatch.setattr(environment, "library_versions", lambda: versions)
    assert results_of(SOLVE, CHECK).cache_note == ""


def test_an_edit_to_what_a_variant_imports_is_seen(started, tmp_path):
    (tmp_path / "helpers").mkdir()
    (tmp_path / "mine.py").write_text(VARIANT)
    (tmp_path / "helpers" / "terms.py").write_text("from weights import WEIGHT")

    def symmetry(weight):
        (tmp_path / "weights.py").write_text(f"WEIGHT = {weight}")
        battery = Battery(Subject.named(str(tmp_path / "mine.py"), {}))
        claims = [claim for claim in battery.papers()[0].claims if claim.kind == "symmetry"]
        (result,) = run_claims(battery, claims, Run(), Execution()).claims
        return result.outcome, result.cached

    seen = [symmetry(0), symmetry(0), symmetry(1)]
    assert seen == [("confirmed", False), ("confirmed", True), ("refuted", False)]


def test_nothing_is_cached_once_the_code_has_changed_under_a_run(started, monkeypatch, capsys):
    stamps = iter(range(100))
    with monkeypatch.context() as patch:
        patch.setattr(environment, "source_stamp", lambda: next(stamps))
        results_of(CHECK)
    assert "the code changed" in capsys.readouterr().err
    assert results_of(CHECK).cache_note == ""


def test_an_interrupted_run_resumes_from_its_finished_cases(started):
    def interrupt(done, total):
        if done == 3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        results_of(SOLVE, progress=interrupt)
    assert not results_of(SOLVE).unexpected
    assert len(started) == len(set(started)) == 5


def test_a_failure_is_an_error_and_is_not_kept(monkeypatch, own_cache):
    def fail(tasks, jobs, limit):
        return ((key, Done(None, 0.0, "the worker died")) for key in tasks)

    monkeypatch.setattr(runner, "run_tasks", fail)
    control = "lederer.spurious-modes.control.mini"
    assert [claim.outcome for claim in results_of(SOLVE, control).unexpected] == ["error"] * 2
    assert not own_cache.exists()


@pytest.mark.parametrize(
    "damage",
    [lambda b: b[:100], lambda b: b"", lambda b: b"\xff" * 99, lambda b: b.replace(b"7", b"8")],
)
def test_a_corrupt_entry_is_computed_again(started, own_cache, damage):
    cold = results_of(CHECK)
    (entry,) = own_cache.glob("??/*")
    entry.write_bytes(damage(entry.read_bytes()))
    again = results_of(CHECK)
    assert (again.cache_note, evidence(again)) == ("", evidence(cold))


def test_two_runs_with_different_numbers_of_workers_share_a_cache_and_agree():
    with ThreadPoolExecutor(2) as threads:
        one, two = threads.map(lambda jobs: results_of(SOLVE, CHECK, jobs=jobs), (1, 2))
    assert evidence(one) == evidence(two) == evidence(results_of(SOLVE, CHECK))
    assert not one.unexpected


def test_an_unwritable_cache_costs_one_warning(started, own_cache, capsys):
    own_cache.write_text("a file in the way")
    assert not results_of(SOLVE).unexpected
    assert capsys.readouterr().err.count("warning") == 1


def test_a_full_disk_leaves_the_earlier_file_whole(tmp_path, monkeypatch):
    path, write = tmp_path / "results.json", Path.write_text
    write_whole(path, "earlier")

    def fill_up(self, text, **options):
        write(self, text[:3], **options)
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_text", fill_up)
    with pytest.raises(InputError, match="No space left"):
        write_whole(path, "later results")
    Cache().put("0123", 1)
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [
        (path.name, "earlier")
    ]
