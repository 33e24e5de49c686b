"""Times `sorites align` and `sorites train` in turn with fast_align and eflomal, on one thread.

    pip install systran-align eflomal
    cargo build --release
    SORITES_DATA=CORPORA python3 benches/aligners.py [ROUNDS [CONTESTANT...]]

The corpus is the Hansards' test pairs and then the training pairs of up to 30 tokens a side, or
else the part of XL-WA that `PAIR` names, such as `en-es`. Times are CPU times, and each ratio is to
fast_align's in the same round.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

SORITES = str(Path(__file__).resolve().parent.parent / "target/release/sorites")
ITERATIONS = 5


class Result(NamedTuple):
    seconds: float
    megabytes: float
    links: list[str]
    # The median of the times that passed between one line and the next.
    interval: float


def measure(*command: str) -> Result:
    """Runs a command that prints links."""
    environment = {**os.environ, "OMP_NUM_THREADS": "1"}
    process = subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=environment)
    assert process.stdout
    timed = [(time.monotonic(), line.rstrip("\n")) for line in process.stdout]
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, command
    interval = statistics.median(later[0] - earlier[0] for earlier, later in pairwise(timed))
    lines = [line for _, line in timed]
    return Result(usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024, lines, interval)


def read_pairs() -> list[list[str]]:
    return [line.split("|||") for line in Path("corpus").read_text().splitlines()]


def fast_align() -> None:
    """As with `-d -o -v` in both directions, and then grow-diag-final-and."""
    import systran_align

    systran_align.generate_alignment_probabilities(
        "corpus", "f", "b", favor_diagonal=True, optimize_tension=True, variational_bayes=True
    )
    aligner = systran_align.Aligner("f", "b")
    for first, second in read_pairs():
        links = aligner.align(first.split(), second.split())["alignments"]
        print(*(f"{i}-{j}" for i, j in links))


def eflomal() -> None:
    """With its defaults, and then the intersection of the two directions."""
    from eflomal import Aligner

    Aligner().align(*zip(*read_pairs(), strict=True), "f", "b")
    directions = (Path(name).read_text().splitlines() for name in "fb")
    for forward, backward in zip(*directions, strict=True):
        print(*(set(forward.split()) & set(backward.split())))


def align(algorithm: str) -> Result:
    return measure(SORITES, "align", "corpus", "--threads", "1", "--algorithm", algorithm)


def train(algorithm: str) -> Result:
    """The elapsed time of one iteration of plain EM with its checkpoint, and Viterbi links."""
    common = ["--beam", "25", "--threads", "1"]
    options = ["--iterations", str(ITERATIONS), "--output", "model.facts"]
    trained = measure(SORITES, "train", algorithm, "corpus", *common, *options)
    parsed = measure(SORITES, "parse", algorithm, "test", *common, "--model", "model.facts")
    links = [line.split("\t")[1] for line in parsed.links]
    return trained._replace(seconds=trained.interval, links=links)


def error_rate(gold: list[str], found: list[str]) -> float:
    right = total = 0
    for gold_line, found_line in zip(gold, found[: len(gold)], strict=True):
        sure = {link for link in gold_line.split() if "-" in link}
        possible, links = set(gold_line.replace("?", "-").split()), set(found_line.split())
        right += len(links & sure) + len(links & possible)
        total += len(links) + len(sure)
    return 1 - right / total


PEERS = {"fast_align": fast_align, "eflomal": eflomal}
CONTESTANTS: dict[str, Callable[[], Result]] = {
    **{
        name: partial(measure, sys.executable, str(Path(__file__).resolve()), name)
        for name in PEERS
    },
    **{name: partial(align, name) for name in ["two_way_hmm", "itg", "litg", "plitg"]},
    **{f"train-{name}": partial(train, name) for name in ["litg", "plitg"]},
}


def read_corpus() -> tuple[str, str, list[str]]:
    """The test pairs, the other pairs, and the gold links."""
    data = Path(os.environ["SORITES_DATA"]).resolve()
    if pair := os.environ.get("PAIR"):
        gold = (data / f"xl-wa/{pair}.gold").read_text().splitlines()
        lines = (data / f"xl-wa/{pair}.txt").read_text().splitlines(keepends=True)
        return "".join(lines[: len(gold)]), "".join(lines[len(gold) :]), gold
    training = (data / "hansards/train.en-fr").read_text().splitlines(keepends=True)
    short = [it for it in training if all(len(side.split()) <= 30 for side in it.split("|||"))]
    gold = (data / "hansards/test.gold").read_text().splitlines()
    return (data / "hansards/test.en-fr").read_text(), "".join(short), gold


def main(rounds: int, names: list[str]) -> None:
    test, training, gold = read_corpus()
    results: dict[str, list[Result]] = {name: [] for name in ["fast_align", *names]}
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        Path("test").write_text(test)
        Path("corpus").write_text(test + training)
        for _ in range(rounds):
            for name, own in results.items():
                own.append(CONTESTANTS[name]())
                print(f"{name}: {own[-1].seconds:.1f} s", file=sys.stderr)
    print("contestant\tseconds\tratio\tpeak MB\tAER")
    for name, own in results.items():
        pairs = zip(own, results["fast_align"], strict=True)
        ratio = statistics.median(it.seconds / peer.seconds for it, peer in pairs)
        seconds = statistics.median(it.seconds for it in own)
        aer = statistics.median(error_rate(gold, it.links) for it in own)
        print(
            f"{name}\t{seconds:.1f}\t{ratio:.2f}\t{max(it.megabytes for it in own):.0f}\t{aer:.3f}"
        )


if __name__ == "__main__":
    if sys.argv[1:] and sys.argv[1] in PEERS:
        PEERS[sys.argv[1]]()
    else:
        main(int(sys.argv[1]) if sys.argv[1:] else 1, sys.argv[2:] or list(CONTESTANTS))
