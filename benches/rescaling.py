"""Times inside weights against best weights on inputs that leave the range of a float.

    cargo build --release
    SORITES_DATA=CORPORA python3 benches/rescaling.py [ROUNDS]

Best weights need no rescaling, so they show what a length should cost.
"""

import itertools
import os
import statistics
import sys
import tempfile
from pathlib import Path

from timing import SORITES, Command, cpu_time, in_turn, ratio

DATA = Path(os.environ["SORITES_DATA"])
ROUNDS = int(sys.argv[1]) if len(sys.argv) > 1 else 3


def long_sentence(folder: Path) -> None:
    """The first 163 words of the test sentences, as one."""
    sentence, grammar = folder / "sentence", DATA / "gum-pcfg/grammar.pcfg"
    sentence.write_text(" ".join((DATA / "gum-pcfg/sentences.txt").read_text().split()[:163]))
    job: Command = [SORITES, "parse", "cky", "--threads", "1", "--model", grammar, sentence]
    print(f"cky, 163 words: inside takes {ratio(ROUNDS, [*job, '--semiring', 'inside'], job):.2f}")


def joined(pairs: list[str], tokens: int, count: int) -> str:
    """Lines of so many tokens, half on each side, that are made of several pairs each."""
    endless, lines = itertools.cycle(pairs), []
    for _ in range(count):
        sides: list[list[str]] = [[], []]
        while min(map(len, sides)) < tokens // 2:
            for side, text in zip(sides, next(endless).split("|||"), strict=True):
                side += text.split()
        lines.append(" ||| ".join(" ".join(side[: tokens // 2]) for side in sides) + "\n")
    return "".join(lines)


def long_pairs(folder: Path) -> None:
    """The time to read the model is taken off."""
    pairs = (DATA / "hansards/train.en-fr").read_text().splitlines(True)[:1000]
    corpus, model = folder / "pairs", folder / "model.facts"
    corpus.write_text("".join(pairs))
    cpu_time([SORITES, "train", "two_way_hmm", corpus, "--iterations", "3", "--output", model])
    options: Command = ["two_way_hmm", "--threads", "1", "--model", model]
    jobs: list[Command] = [
        [SORITES, "parse", *options, os.devnull],
        [SORITES, "parse", *options, corpus, "--semiring", "tropical"],
        [SORITES, "parse", *options, corpus, "--semiring", "inside"],
        [SORITES, "count", *options, corpus, "--output", os.devnull],
    ]
    for tokens in [50, 80, 120, 160, 200, 300, 500]:
        count = 30_000_000 // tokens**2
        corpus.write_text(joined(pairs, tokens, count))
        rounds = [[it - times[0] for it in times[1:]] for times in in_turn(ROUNDS, *jobs)]
        best, inside, counts = (statistics.median(it) for it in zip(*rounds, strict=True))
        print(
            f"two_way_hmm, {tokens} tokens: best {best / count * 1e3:.2f} ms,"
            f" inside takes {inside / best:.2f}, expected counts {counts / best:.2f}",
            flush=True,
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        long_sentence(Path(scratch))
        long_pairs(Path(scratch))
