"""Times a batch from Python beside the command, and measures what training on a cluster moves.

    pip install ./python && cargo build --release
    SORITES_DATA=CORPORA python3 benches/from_python.py [ROUNDS]

Times are CPU times on one thread.
"""

import os
import pickle
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

import sorites
from sorites._native import Corpus, Trainer
from sorites.training import Settings
from timing import ROOT, SORITES

DATA = Path(os.environ["SORITES_DATA"])
T = TypeVar("T")


def timed(job: Callable[[], T]) -> tuple[float, T]:
    start = time.process_time() + sum(os.times()[2:4])
    result = job()
    return time.process_time() + sum(os.times()[2:4]) - start, result


def batch(rounds: int, shipped: str, rules: str | None = None) -> None:
    """Both sides read the grammar, and spell every tree. Python runs `rules`, if given."""
    grammar, sentences = DATA / "gum-pcfg/grammar.pcfg", DATA / "gum-pcfg/sentences.txt"

    def from_python() -> list[str]:
        algorithm = sorites.Algorithm.read(ROOT / rules) if rules else shipped
        parser = sorites.Parser(algorithm, sorites.Model.read(grammar))
        found = parser.parse_many(sentences.read_text().splitlines(), threads=1)
        return [str(best.tree) for best in found if best]

    def from_command() -> list[str]:
        command = [SORITES, "parse", shipped, "--threads", "1", "--model", grammar, sentences]
        lines = subprocess.check_output(list(map(str, command)), text=True).splitlines()
        return [line.split("\t")[1] for line in lines]

    ratios = []
    for _ in range(rounds):
        (own, trees), (other, expected) = timed(from_python), timed(from_command)
        # Rules in another order may break a tie the other way.
        assert len(trees) == len(expected) and (rules or trees == expected)
        ratios.append(own / other)
    print(f"{rules or shipped} from Python takes {statistics.median(ratios):.2f} times as long")


def iteration() -> None:
    """The first iteration of `plitg`, on the Hansards' pairs of up to 30 tokens a side."""
    lines = (DATA / "hansards/train.en-fr").read_text().splitlines()
    pairs = [it for it in lines if all(len(side.split()) <= 30 for side in it.split("|||"))]
    algorithm = sorites.Algorithm("plitg").with_beam(25)
    model = sorites.train(algorithm, pairs, iterations=0, threads=1).model
    sent, nothing = pickle.dumps(model), Corpus([], algorithm, False, "form", None)

    def prepare() -> Trainer:
        trainer = Trainer(algorithm, pickle.loads(sent), None, Settings(), 1)
        trainer.counts(nothing)
        return trainer

    preparing, trainer = timed(prepare)
    counting, counts = timed(lambda: trainer.counts(Corpus(pairs, algorithm, False, "form", None)))
    adding, _ = timed(lambda: pickle.loads(pickle.dumps(counts)) + counts)
    print(f"{len(pairs)} pairs, at {counting / len(pairs) * 1e3:.3f} ms each")
    print(f"model: {len(model)} facts, {len(sent) / 1e6:.0f} MB, {preparing:.1f} s to prepare")
    print(f"counts: {len(pickle.dumps(counts)) / 1e6:.0f} MB, {adding:.2f} s to pack and add")


if __name__ == "__main__":
    ROUNDS = int(sys.argv[1]) if len(sys.argv) > 1 else 9
    batch(ROUNDS, "cky")
    batch(ROUNDS, "cky", "benches/rules/renamed.rules")
    batch(ROUNDS, "earley", "grammars/earley.rules")
    iteration()
