"""Times commands in turn, so that a machine whose speed drifts slows them all alike."""

import os
import statistics
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SORITES = ROOT / "target/release/sorites"
Command = Sequence[str | Path]


def cpu_time(command: Command) -> float:
    """The seconds that a command takes. It runs with no `PATH`, and so with no toolchain."""
    with tempfile.TemporaryFile() as messages:
        process = subprocess.Popen(
            command, stdout=subprocess.DEVNULL, stderr=messages, env={"PATH": ""}
        )
        _, status, usage = os.wait4(process.pid, 0)
        messages.seek(0)
        assert status == 0, (command, messages.read().decode())
    return usage.ru_utime + usage.ru_stime


def in_turn(rounds: int, *commands: Command) -> list[list[float]]:
    """For each round, the time of each command."""
    return [[cpu_time(command) for command in commands] for _ in range(rounds)]


def ratio(rounds: int, command: Command, baseline: Command) -> float:
    """The median, over the rounds, of the time of a command as a multiple of the baseline's."""
    return statistics.median(own / other for own, other in in_turn(rounds, command, baseline))
