"""Times commands in turn, so that a machine whose speed drifts slows them all alike."""

import os
import statistics
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parent.parent
SORITES = ROOT / "target/release/sorites"
Command = Sequence[str | Path]


class Usage(NamedTuple):
    """The CPU time of a command, its peak memory, and what it printed."""

    seconds: float
    megabytes: float
    output: str


def measure(command: Command) -> Usage:
    """Runs a command with no `PATH`, and so with no toolchain."""
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as messages:
        process = subprocess.Popen(command, stdout=output, stderr=messages, env={"PATH": ""})
        _, status, usage = os.wait4(process.pid, 0)
        messages.seek(0)
        assert status == 0, (command, messages.read().decode())
        output.seek(0)
        printed = output.read().decode(errors="replace")
        return Usage(usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1000, printed)


def cpu_time(command: Command) -> float:
    return measure(command).seconds


def in_turn(rounds: int, *commands: Command) -> list[list[float]]:
    """For each round, the time of each command."""
    return [[cpu_time(command) for command in commands] for _ in range(rounds)]


def ratio(rounds: int, command: Command, baseline: Command) -> float:
    """The median, over the rounds, of the time of a command as a multiple of the baseline's."""
    return statistics.median(own / other for own, other in in_turn(rounds, command, baseline))
