"""Gives the BLEU of each kind of induction by round, and of the links of each aligner.

    pip install systran-align
    cargo build --release
    SORITES_DATA=CORPORA python3 benches/induction.py FOLDER CORPUS [TABLE...]

CORPUS is multi30k or enja, and TABLE is inductions or aligners. The models are kept in FOLDER.
Each is tuned for four rounds on the development set, and scored on the test set.
"""

import gzip
import json
import math
import os
import subprocess
import sys
from pathlib import Path

from timing import SORITES
from translation import LANGUAGES


def size(model: Path) -> tuple[int, float]:
    """The pairs in a model's phrase table, and the megabits of a grammar of just those."""
    symbols, words = 0, set[tuple[int, str]]()
    lines = next(model.glob("phrases-*.txt")).read_text().split("\n")[:-1]
    for line in lines:
        own = [(side, it) for side in (0, 1) for it in line.split(" ||| ")[side].split()]
        symbols += 2 + len(own)
        words.update(own)
    # Besides the words there are two marks and two nonterminals.
    return len(lines), symbols * math.log2(len(words) + 4) / 1e6


class Experiment:
    def __init__(self, folder: str, corpus: str) -> None:
        data, (source, target) = Path(os.environ["SORITES_DATA"], corpus), LANGUAGES[corpus]
        self.folder = Path(folder, corpus).resolve()
        self.folder.mkdir(parents=True, exist_ok=True)
        self.bitext = data / f"train.{source}-{target}.gz"
        self.dev = data / f"dev.{source}-{target}"
        self.text, self.reference = data / f"test.{source}", data / f"test.{target}"

    def train(self, name: str, *options: str | Path) -> Path:
        """It prints the rules and the description length of each round."""
        model = self.folder / name
        command = [SORITES, "mt", "train", self.bitext, "--dev", self.dev, "--tuning-rounds", "4"]
        subprocess.run([*map(str, command), "--output", model, *options], check=True)
        return model

    def report(self, model: Path) -> None:
        text = subprocess.check_output([SORITES, "mt", "translate", "--model", model, self.text])
        score = [str(SORITES), "mt", "score", "-", str(self.reference), "--json"]
        bleu = json.loads(subprocess.check_output(score, input=text))["bleu"]
        pairs, megabits = size(model)
        print(f"{model.name:16}{bleu:6.2f}{pairs:9} pairs{megabits:7.2f} Mbit", flush=True)

    def inductions(self) -> None:
        kinds = ["--induction", "biaffix,guided,ternary,chunks", "--mix-rounds", "--save-rounds"]
        mixture = self.train("all-mixed", *kinds)
        for model in [*sorted(it for it in mixture.iterdir() if it.is_dir()), mixture]:
            self.report(model)

    def aligners(self) -> None:
        for aligner in ["two_way_hmm", "itg", "litg", "plitg"]:
            self.report(self.train(aligner, "--aligner", aligner))
        (self.folder / "corpus").write_bytes(gzip.decompress(self.bitext.read_bytes()))
        links = self.folder / "links.txt"
        with links.open("w") as out:
            peer = Path(__file__).resolve().with_name("aligners.py")
            command = [sys.executable, str(peer), "fast_align"]
            subprocess.run(command, cwd=self.folder, stdout=out, check=True)
        self.report(self.train("fast_align", "--links", links))


if __name__ == "__main__":
    experiment = Experiment(*sys.argv[1:3])
    for table in sys.argv[3:] or ["inductions", "aligners"]:
        {"inductions": experiment.inductions, "aligners": experiment.aligners}[table]()
