"""Holds `sorites fst` against OpenFst's tools, and times a large composition beside theirs.

    apt-get install libfst-tools
    cargo build --release
    python3 benches/openfst.py [MACHINES [ROUNDS]]

Two results are equivalent if they give the same weight to each pair of strings of up to three
labels. The seeds take the tropical and the log semiring in turn.
"""

import math
import random
import subprocess
import sys
import tempfile
from collections import Counter, defaultdict
from pathlib import Path
from shutil import which

from timing import SORITES, Command, in_turn

LONGEST = 3
Weights = dict[tuple[str, str], float]


def machine(rng: random.Random, is_acceptor: bool, is_acyclic: bool) -> str:
    """A third of its labels are empty. Its costs are high enough for every sum to converge."""
    states, lines = rng.randint(2, 5), []
    for arc in range(rng.randint(states, 2 * states)):
        source = rng.randrange(states - is_acyclic) if arc else 0
        target = rng.randrange(source + 1 if is_acyclic else 0, states)
        first, second = rng.randrange(3), rng.randrange(3)
        cost = 2.5 + rng.randrange(8) / 4
        lines.append(f"{source} {target} {first} {first if is_acceptor else second} {cost}\n")
    return "".join(
        lines + [f"{it} {rng.randint(1, 4) / 2}\n" for it in rng.sample(range(states), 2)]
    )


def weights(text: str, is_log: bool) -> Weights:
    """It follows all paths, one arc at a time, until what is left no longer matters."""
    arcs, finals, rows = defaultdict(list), {}, [line.split() for line in text.splitlines()]
    for row in rows:
        weight = math.exp(-float(row[-1])) if len(row) in (2, 5) else 1.0
        if len(row) > 2:
            arcs[row[0]].append((row[1], row[2].strip("0"), row[3].strip("0"), weight))
        else:
            finals[row[0]] = weight
    frontier = {(rows[0][0], "", ""): 1.0} if rows else {}
    reached: dict[tuple[str, str, str], float] = defaultdict(float)
    while frontier:
        onward: dict[tuple[str, str, str], float] = defaultdict(float)
        for place, weight in frontier.items():
            if weight > reached[place] * (1e-6 if is_log else 1):
                reached[place] = reached[place] * is_log + weight
                for target, read, written, own in arcs[place[0]]:
                    after = (target, place[1] + read, place[2] + written)
                    if len(after[1]) <= LONGEST >= len(after[2]):
                        old, new = onward[after], weight * own
                        onward[after] = old + new if is_log else max(old, new)
        frontier = onward
    total: Weights = defaultdict(float)
    for (state, read, written), weight in reached.items():
        old, new = total[read, written], weight * finals.get(state, 0.0)
        total[read, written] = old + new if is_log else max(old, new)
    return {pair: weight for pair, weight in total.items() if weight > 0}


def path_costs(text: str) -> list[float]:
    """Of an acyclic automaton. Tied paths may be chosen either way, so only their costs count."""
    rows = [line.split() for line in text.splitlines()]

    def costs(state: str) -> list[float]:
        own = [
            (row, float(row[-1]) if len(row) in (2, 5) else 0) for row in rows if row[0] == state
        ]
        return [cost + it for row, cost in own for it in (costs(row[1]) if len(row) > 2 else [0])]

    return sorted(costs(rows[0][0])) if rows else []


def run(*command: str | Path, given: bytes = b"") -> bytes | None:
    done = subprocess.run(command, input=given, check=False, capture_output=True, timeout=60)
    return None if done.returncode else done.stdout


class Trial:
    def __init__(self, seed: int, folder: Path) -> None:
        self.folder, self.is_log, rng = folder, seed % 2 == 1, random.Random(seed)
        for name in "ab":
            self.add(name, machine(rng, False, False))
        for name in "cd":
            self.add(name, machine(rng, True, False))
        # OpenFst's determinization cannot be stopped, so it gets machines on which it must end.
        self.add("e", machine(rng, seed % 4 < 2, True))
        # It also refuses two outputs on paths that lead nowhere, unless those are trimmed.
        run("fstconnect", folder / "e.fst", folder / "e.fst")

    def add(self, name: str, text: str) -> None:
        (self.folder / name).write_text(text)
        arc_type = f"--arc_type={'log' if self.is_log else 'standard'}"
        binary = run("fstcompile", arc_type, self.folder / name) or b""
        run("fstarcsort", "-", self.folder / f"{name}.fst", given=binary)

    def both(self, own: str, theirs: str, names: str) -> tuple[str | None, str | None]:
        files, semiring = [self.folder / it for it in names], ["tropical", "log"][self.is_log]
        found = run(SORITES, "fst", *own.split(), "--semiring", semiring, *files)
        binary = run(*theirs.split(), *[it.with_suffix(".fst") for it in files])
        expected = binary and run("fstprint", given=binary)
        return (
            None if found is None else found.decode(),
            None if expected is None else expected.decode(),
        )

    def compare(self, own: str, names: str, theirs: str = "") -> str:
        found, expected = self.both(own, theirs or f"fst{own}", names)
        if found is None or expected is None:
            return "both refuse" if found == expected else "DIFFERENT: one refuses"
        if own.startswith("shortestpath"):
            return "equal" if path_costs(found) == path_costs(expected) else "DIFFERENT"
        a, b = weights(found, self.is_log), weights(expected, self.is_log)
        is_near = a.keys() == b.keys() and all(abs(a[it] / b[it] - 1) < 2e-3 for it in a)
        return ("equal" if a else "equal and empty") if is_near else "DIFFERENT"

    def outcomes(self) -> dict[str, str]:
        outcomes = {it: self.compare(it, "ab") for it in ["compose", "union", "concat"]}
        outcomes |= {
            it: self.compare(it, "a") for it in ["closure", "reverse", "invert", "project"]
        }
        outcomes["rmepsilon"] = self.compare("rmepsilon", "a", "fstrmepsilon --delta=1e-7")
        outcomes["intersect"] = self.compare("intersect", "cd")
        outcomes["determinize"] = self.compare("determinize", "e", "fstdeterminize --delta=1e-6")
        # One arc for each state and label leaves an acceptor deterministic, and keeps its cycles.
        rows = [line.split() for line in (self.folder / "c").read_text().splitlines()]
        kept = {(row[0], *row[2:3]): row for row in rows}
        self.add("f", "".join(" ".join(row) + "\n" for row in kept.values()))
        outcomes["minimize"] = self.compare("minimize", "f")
        # OpenFst has no shortest paths in the log semiring.
        self.is_log = False
        self.add("a", (self.folder / "a").read_text())
        outcomes["shortestpath"] = self.compare(
            "shortestpath -n 4", "a", "fstshortestpath --nshortest=4"
        )
        return outcomes


def check(machines: int, folder: Path) -> bool:
    tally: dict[str, Counter[str]] = defaultdict(Counter)
    for seed in range(machines):
        for operation, outcome in Trial(seed, folder).outcomes().items():
            tally[operation][outcome] += 1
            if outcome.startswith("DIFFERENT"):
                print(f"seed {seed}, {operation}: {outcome}", flush=True)
    for operation, outcomes in tally.items():
        print(f"{operation:14}{dict(outcomes)}")
    return not any(it.startswith("DIFFERENT") for outcomes in tally.values() for it in outcomes)


def race(rounds: int, folder: Path) -> None:
    """OpenFst reads and writes its binary files, and does not have to sort. Sorites has text."""
    rng, trial = random.Random(0), Trial(0, folder)
    for name, states in [("a", 1000), ("b", 400)]:
        arcs = [
            f"{it // 10} {rng.randrange(states)} {rng.randrange(12)} {rng.randrange(12)} "
            f"{rng.random():.3f}\n"
            for it in range(10 * states)
        ]
        trial.add(name, "".join(arcs) + "0\n")
    own: Command = [SORITES, "fst", "compose", folder / "a", folder / "b"]
    theirs: Command = [which("fstcompose") or "", folder / "a.fst", folder / "b.fst"]
    print((run(*own) or b"").count(b"\n"), "lines in the result")
    times = sorted(in_turn(rounds, own, theirs), key=lambda it: it[0] / it[1])[rounds // 2]
    print(f"sorites {times[0]:.2f} s, fstcompose {times[1]:.2f} s, ratio {times[0] / times[1]:.2f}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        agrees = check(int(sys.argv[1]) if len(sys.argv) > 1 else 1000, Path(temporary))
        if rounds := int(sys.argv[2]) if len(sys.argv) > 2 else 5:
            race(rounds, Path(temporary))
    sys.exit(not agrees)
