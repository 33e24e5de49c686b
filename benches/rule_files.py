"""Times rule files, whose plans are run as they are, against the generated code of shipped ones.

    cargo build --release
    SORITES_DATA=CORPORA python3 benches/rule_files.py [ROUNDS [BASELINE]]

BASELINE is another build of the command, to run the shipped algorithms with.
"""

import os
import statistics
import sys
import tempfile
from pathlib import Path

from timing import ROOT, SORITES, Command, cpu_time, ratio

DATA = Path(os.environ["SORITES_DATA"])
ROUNDS = int(sys.argv[1]) if len(sys.argv) > 1 else 5
BASELINE = sys.argv[2] if len(sys.argv) > 2 else SORITES
ITERATION = ["--iterations", "1", "--output", os.devnull]


def race(title: str, job: str, shipped: str, rules: Path, options: Command) -> None:
    options = [*options, "--threads", "1"]
    found = ratio(ROUNDS, [SORITES, job, rules, *options], [BASELINE, job, shipped, *options])
    print(f"{shipped}, {title}: {found:.2f}", flush=True)


def main() -> None:
    renamed = ROOT / "benches/rules/renamed.rules"
    treebank: Command = ["--model", DATA / "gum-pcfg/grammar.pcfg", DATA / "gum-pcfg/sentences.txt"]
    race("Viterbi", "parse", "cky", renamed, treebank)
    race("inside", "parse", "cky", renamed, [*treebank, "--semiring", "inside"])
    race("EM", "train", "cky", renamed, [*treebank, *ITERATION])
    race("Viterbi", "parse", "earley", ROOT / "grammars/earley.rules", treebank)

    with tempfile.NamedTemporaryFile("w") as pairs:
        pairs.writelines((DATA / "hansards/train.en-fr").read_text().splitlines(True)[:3000])
        pairs.flush()
        for name, options in [("two_way_hmm", []), ("litg", ["--beam", "25"])]:
            rules = ROOT / f"grammars/{name}.rules"
            race("EM", "train", name, rules, [pairs.name, *ITERATION, *options])

    samples = ROOT / "grammars/samples"
    first: Command = [
        SORITES,
        "parse",
        renamed,
        "--model",
        samples / "cky.pcfg",
        samples / "cky.txt",
    ]
    print(f"first result: {statistics.median(cpu_time(first) for _ in range(ROUNDS)):.3f} s")


if __name__ == "__main__":
    main()
