import os
from functools import partial

from verify.run.workers import run_tasks


def test_a_crash_or_an_exception_fails_its_own_task_alone():
    tasks = {
        "crashes": partial(os._exit, 1),
        "raises": partial(int, "x"),
        **{number: partial(pow, number, 2) for number in range(3)},
    }
    done = dict(run_tasks(tasks, jobs=2))
    assert "died" in done["crashes"].failure
    assert done["raises"].failure.startswith("ValueError")
    assert [done[number].value for number in range(3)] == [0, 1, 4]
