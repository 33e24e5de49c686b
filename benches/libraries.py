"""Times two rule files in turn with the libraries that are made for their jobs, on one thread.

    pip install parasail scipy
    cargo build --release
    python3 benches/libraries.py [ROUNDS]

The inputs are those of `zoo/gotoh` and `zoo/shortest_path`. Sorites is timed as a whole process,
and a library only while it computes.
"""

import math
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import parasail
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from timing import ROOT, SORITES, cpu_time

ZOO = ROOT / "benches/zoo"
OPEN, EXTEND = 11, 1

Peer = Callable[[], list[float]]


def compare(name: str, rules: Path, work: Path, peer: Peer, rounds: int) -> None:
    """Prints our time as a multiple of the peer's, once the two agree on the files in `work`."""
    command: list[str | Path] = [SORITES, "parse", rules, work / "input.txt", "--threads", "1"]
    command += ["--model", work / "model.facts"]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()
    for line, expected in zip(lines, peer(), strict=True):
        assert math.isclose(float(line.split("\t")[0]), expected, abs_tol=1e-6), (line, expected)
    ratios = []
    for _ in range(rounds):
        start = time.process_time()
        peer()
        theirs = time.process_time() - start
        ratios.append(cpu_time(command) / theirs)
    print(f"{name:32}{statistics.median(ratios):8.2f}")


def alignment(work: Path, rounds: int) -> None:
    subprocess.run([sys.executable, ZOO / "gotoh/gen.py", work], check=True)
    lines = (work / "input.txt").read_text().splitlines()
    pairs = [line.replace(" ", "").split("|||") for line in lines]
    matrix, letters = parasail.blosum62, "ARNDCQEGHILKMFPSTWYV"
    facts = [f"open = {-OPEN}.", f"extend = {-EXTEND}."]
    for row, a in enumerate(letters):
        facts += [
            f'score("{a}", "{b}") = {matrix.matrix[row, at]}.' for at, b in enumerate(letters)
        ]
    (work / "model.facts").write_text("\n".join(facts))

    def peer(name: str) -> Peer:
        align = getattr(parasail, name)
        return lambda: [align(x, y, OPEN, EXTEND, matrix).score for x, y in pairs]

    for name in ["nw", "nw_striped_16", "nw_scan_16"]:
        compare(
            f"parasail {name}", ROOT / "benches/rules/affine_gaps.rules", work, peer(name), rounds
        )


def shortest_paths(work: Path, rounds: int) -> None:
    subprocess.run([sys.executable, ZOO / "shortest_path/gen.py", work], check=True)
    edges = re.findall(r'edge\("(\d+)", "(\d+)"\) = (.*)\.', (work / "model.facts").read_text())
    sources, targets = ([int(edge[end]) for edge in edges] for end in (0, 1))
    graph = csr_array(([-math.log(float(edge[2])) for edge in edges], (sources, targets)))
    queries = [line.split() for line in (work / "input.txt").read_text().splitlines()]

    def peer() -> list[float]:
        return [-dijkstra(graph, indices=int(start))[int(end)] for start, end in queries]

    compare("SciPy dijkstra", ZOO / "shortest_path/algorithm.rules", work, peer, rounds)


if __name__ == "__main__":
    for job in (alignment, shortest_paths):
        with tempfile.TemporaryDirectory() as folder:
            job(Path(folder), int(sys.argv[1]) if len(sys.argv) > 1 else 5)
