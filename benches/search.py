"""Times each search in turn with a baseline, on one thread.

    cargo build --release
    SORITES_DATA=CORPORA python3 benches/search.py ROUNDS [BERKELEY_JAR]

On `gum-pcfg` the baseline is exhaustive search. With the jar of the Berkeley Parser, this times the
decoders on `gum-latent` against that instead.
"""

import json
import os
import shutil
import statistics
import subprocess
import sys
from pathlib import Path

from timing import SORITES, Command, Usage, measure

DATA = Path(os.environ["SORITES_DATA"])
SEARCHES = [
    "cky --search astar",
    "cky --search coarse-to-fine",
    "cky --search coarse-to-fine --threshold 1e-5",
    "earley",
    "earley --beam 300",
    "earley --threshold 1e-4",
]
DECODERS = [
    "--semiring min-risk --rare-words 0.1",
    "--semiring max-rule --rare-words 0.1",
    "--semiring max-rule",
    "--search coarse-to-fine --rare-words 0.1",
]


def race(rounds: int, commands: dict[str, Command]) -> list[tuple[str, Usage]]:
    """For each command, its figures against those of the first, and its last run."""
    runs = [[measure(command) for command in commands.values()] for _ in range(rounds)]
    rows = []
    for place, name in enumerate(commands):
        seconds = statistics.median(run[place].seconds for run in runs)
        ratio = statistics.median(run[place].seconds / run[0].seconds for run in runs)
        last = runs[-1][place]
        rows.append((f"{name}\t{seconds:.2f} s\t{ratio:.2f}\t{last.megabytes:.0f} MB", last))
    return rows


def parse(options: str, model: str, sentences: str) -> Command:
    files: Command = ["--model", DATA / model, DATA / sentences]
    return [SORITES, "parse", *options.split(), "--threads", "1", *files]


def treebank_grammar(rounds: int) -> None:
    files = "gum-pcfg/grammar.pcfg", "gum-pcfg/sentences.txt"
    best = (DATA / "gum-pcfg/viterbi.txt").read_text().split()
    for row, last in race(rounds, {it: parse(it, *files) for it in ["cky", *SEARCHES]}):
        pairs = zip(last.output.splitlines(), best, strict=True)
        found = sum(abs(float(line.split()[0]) - float(weight)) < 1e-6 for line, weight in pairs)
        print(f"{row}\t{found} of {len(best)} best parses")


def latent_grammar(rounds: int, jar: str) -> None:
    files = "gum-latent/gum.grammar.gz", "gum/test.txt"
    inputs: Command = ["-gr", DATA / "gum-latent/gum.gr", "-inputFile", DATA / files[1]]
    commands: dict[str, Command] = {
        "Berkeley": [shutil.which("java") or "java", "-Dfile.encoding=UTF-8", "-jar", jar, *inputs],
        **{it: parse(f"cky --unknown UNK {it}", *files) for it in DECODERS},
    }
    score: Command = [SORITES, "score", "--json", DATA / "gum/test.ptb", "-"]
    for row, last in race(rounds, commands):
        figures = json.loads(subprocess.check_output(score, input=last.output, text=True))
        print(f"{row}\tF1 {figures['f1']:.2f}")


if __name__ == "__main__":
    if sys.argv[2:]:
        latent_grammar(int(sys.argv[1]), sys.argv[2])
    else:
        treebank_grammar(int(sys.argv[1]))
