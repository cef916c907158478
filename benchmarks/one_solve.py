"""`flowverify solve`, with its peak memory and time in the linear solver added."""

import json
import resource
import sys
import time
from collections.abc import Callable
from contextlib import redirect_stdout, suppress
from io import StringIO
from typing import Any

from verify.cli import main
from verify.run.machine import use_one_thread


def _peak_gigabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e9


def measured(words: list[str]) -> dict[str, Any]:
    use_one_thread()
    from verify.solve.linear import Factor

    in_solver, depth, loaded = 0.0, 0, _peak_gigabytes()

    def timed(function: Callable[..., Any]) -> Callable[..., Any]:
        def wrapper(*arguments: Any) -> Any:
            nonlocal in_solver, depth
            start, depth = time.process_time(), depth + 1
            try:
                return function(*arguments)
            finally:
                depth -= 1
                in_solver += 0 if depth else time.process_time() - start

        return wrapper

    for name in ("__init__", "solve"):
        setattr(Factor, name, timed(getattr(Factor, name)))
    with redirect_stdout(StringIO()) as printed, suppress(SystemExit):
        main(["solve", *words, "--json"])
    peak = _peak_gigabytes()
    usage = {"in_solver": in_solver, "peak": peak, "added": peak - loaded}
    return json.loads(printed.getvalue()) | usage


if __name__ == "__main__":
    print(json.dumps(measured(sys.argv[1:])))
