"""Whole processes, with their CPU time and peak memory."""

import json
import os
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from verify.run.machine import ONE_THREAD

# Containers often forbid bytecode, and a checkout would then be compiled in every run.
_AS_INSTALLED = {"PYTHONDONTWRITEBYTECODE": ""}


def measured(*words: object, folder: Path | None = None) -> dict[str, Any]:
    """The JSON document that it prints, with its `seconds` and `gigabytes`."""
    variables = os.environ | ONE_THREAD | _AS_INSTALLED
    with tempfile.TemporaryFile("w+") as out, tempfile.TemporaryFile("w+") as err:
        process = subprocess.Popen(
            list(map(str, words)), env=variables, cwd=folder, stdout=out, stderr=err
        )
        _, process.returncode, usage = os.wait4(process.pid, 0)
        out.seek(0), err.seek(0)
        if process.returncode:
            raise SystemExit(f"{words} failed:\n{err.read()}")
        text = out.read()
    used = {"seconds": usage.ru_utime + usage.ru_stime, "gigabytes": usage.ru_maxrss * 1024 / 1e9}
    return json.loads(text[text.index("{") :]) | used
