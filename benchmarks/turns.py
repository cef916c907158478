"""Wall times of commands that take turns on the machine.

A shared machine's speed drifts by more than the differences that we measure. Commands that
alternate every few seconds meet the same drift, and each has all the cores during its turn.
"""

import subprocess
import tempfile
import time
from collections.abc import Mapping, Sequence
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass

import psutil


@dataclass(frozen=True)
class Command:
    words: Sequence[str]
    environment: Mapping[str, str]
    # In seconds. Turns in proportion to the expected times make the commands end together.
    turn: float


@dataclass(frozen=True)
class Timed:
    seconds: float
    output: str


def by_turns(*commands: Command) -> list[Timed]:
    with ExitStack() as stack:
        runs = [stack.enter_context(closing(_Run(command))) for command in commands]
        while unfinished := [run for run in runs if not run.finished]:
            for run in unfinished:
                run.take_turn()
        return [run.timed() for run in runs]


class _Run:
    def __init__(self, command: Command) -> None:
        self._command, self._seconds = command, 0.0
        self._process: subprocess.Popen[bytes] | None = None
        self._paused: list[psutil.Process] = []
        # Files, since a full pipe would stall the command.
        self._output, self._errors = (tempfile.TemporaryFile("w+") for _ in range(2))  # noqa: SIM115

    @property
    def finished(self) -> bool:
        return self._process is not None and self._process.returncode is not None

    def take_turn(self) -> None:
        start, command = time.perf_counter(), self._command
        self._resume()
        self._process = self._process or subprocess.Popen(
            command.words, env=command.environment, stdout=self._output, stderr=self._errors
        )
        try:
            status = self._process.wait(command.turn)
        except subprocess.TimeoutExpired:
            self._pause(psutil.Process(self._process.pid))
        else:
            if status:
                self._errors.seek(0)
                words = " ".join(command.words)
                raise SystemExit(f"{words} exited with {status}:\n{self._errors.read()}")
        self._seconds += time.perf_counter() - start

    def timed(self) -> Timed:
        self._output.seek(0)
        return Timed(self._seconds, self._output.read())

    def close(self) -> None:
        self._resume()  # A paused worker would not notice that its parent has gone.
        if self._process is not None:
            self._process.kill()
            self._process.wait()
        self._output.close()
        self._errors.close()

    def _pause(self, process: psutil.Process) -> None:
        """Parents first, so that none starts a child unseen."""
        with suppress(psutil.NoSuchProcess):
            self._paused.append(process)
            process.suspend()
            for child in process.children():
                self._pause(child)

    def _resume(self) -> None:
        while self._paused:
            with suppress(psutil.NoSuchProcess):
                self._paused.pop().resume()
