"""Times an iteration of EM on the zoo's rule files, beside parsing and the bucket engine.

usage: training.py ROUNDS [CASE ...]
"""

import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from timing import ROOT, SORITES, in_turn

# What each case normalises, and how many of its inputs it is trained on.
CASES = {
    "automaton": ("arc(Q, _, _)", 200),
    "bigram_btg": ("translate(F, _)", 20),
    "bracketing_itg": ("lex(_, _)", 10),
    "dense_grammar": ("rule(X, _, _)", 100),
    "eisner2": ("sibling(A, B, _)", 200),
    "factorial_hmm": ("emit(C, D, _)", 20),
    "gotoh": ("score(_, _)", 50),
    "hidden_semi_markov": ("emit(S, _)", 100),
    "interior_loops": ("pairs(_, _)", 100),
    "jumps": ("translate(E, _)", 2000),
    "knudsen_hein": ("pair(_, _)", 100),
    "pair_hmm": ("agree(A, _)", 200),
    "sparse_chain": ("move(S, _)", 20),
    "trigram_tagger": ("emit(C, _)", 2000),
    "unigram": ("piece(_)", 1000),
    "valence": ("child(A, Way, _)", 2000),
}


def measure(name: str, rounds: int, work: Path) -> tuple[float, float]:
    """The iteration's time over that of the inside pass, and over its own on the bucket engine."""
    case, (pattern, lines) = ROOT / "benches/zoo" / name, CASES[name]
    subprocess.run([sys.executable, case / "gen.py", work], check=True)
    rules, corpus = work / "algorithm.rules", work / "input.txt"
    rules.write_text(f"{(case / 'algorithm.rules').read_text()}normalize {pattern}.\n")
    corpus.write_text("".join(corpus.read_text().splitlines(True)[:lines]))
    job: list[str | Path] = [rules, corpus, "--model", work / "model.facts", "--threads", "1"]
    parse = [SORITES, "parse", *job, "--semiring", "inside"]
    train = [SORITES, "train", *job, "--iterations=1", "--initial=given", "-o", work / "out.facts"]
    times = in_turn(rounds, train, parse, [*train, "--engine", "bucket"])
    inside, bucket = (statistics.median(row[0] / row[other] for row in times) for other in (1, 2))
    return inside, bucket


def main() -> None:
    for name in sys.argv[2:] or CASES:
        with tempfile.TemporaryDirectory() as work:
            inside, bucket = measure(name, int(sys.argv[1]), Path(work))
        print(f"{name:20}{inside:8.1f} of inside{bucket:8.3f} of the bucket engine", flush=True)


if __name__ == "__main__":
    main()
