"""Trains `sorites mt` and Thot on a corpus, and times their translation of its test set in turn.

    pip install 'sil-machine[thot]'
    cargo build --release
    SORITES_DATA=CORPORA python3 benches/translation.py FOLDER CORPUS [ROUNDS]

CORPUS is multi30k or enja. The models are kept in FOLDER, and are trained only if they are not
there. Times are CPU times on one thread, and include loading.
"""

import gzip
import os
import statistics
import subprocess
import sys
from pathlib import Path
from typing import Any

from timing import SORITES, Command

LANGUAGES = {"multi30k": ("en", "de"), "enja": ("ja", "en")}

# The best of those that were tried on the development sets. Thot's own give short translations.
THOT_WEIGHTS = [-2, 1, 0, 0, 1, 1, 1, 0]


def thot_parameters(folder: str) -> Any:
    from machine.translation.thot import ThotSmtParameters

    return ThotSmtParameters(f"{folder}/tm/model", f"{folder}/lm/model")


def train_thot(folder: str, bitext: str) -> None:
    from machine.corpora import TextFileTextCorpus
    from machine.translation.thot import ThotSmtModelTrainer

    class Untuned(ThotSmtModelTrainer):
        def _tune_translation_model(self, *_: object) -> None:
            pass

    Path(folder).mkdir()
    with gzip.open(bitext, "rt") as lines:
        sides = zip(*(line.rstrip("\n").split(" ||| ") for line in lines), strict=True)
    paths = [Path(folder, name, "text.txt") for name in ("source", "target")]
    for path, side in zip(paths, sides, strict=True):
        path.parent.mkdir()
        path.write_text("\n".join(side) + "\n")
    source, target = (TextFileTextCorpus(path) for path in paths)
    with Untuned("hmm", source.align_rows(target), thot_parameters(folder)) as trainer:
        trainer.train()
        trainer.save()


def translate_by_thot(folder: str, text: str) -> None:
    """Calls the decoder itself, without the word alignments that its Python class adds."""
    from machine.translation.thot import ThotWordAlignmentModelType
    from machine.translation.thot.thot_utils import load_smt_decoder, load_smt_model

    parameters = thot_parameters(folder)
    model = load_smt_model(ThotWordAlignmentModelType.HMM, parameters)
    model.weights = THOT_WEIGHTS
    decoder = load_smt_decoder(model, parameters)
    for line in Path(text).read_text().splitlines():
        print(*decoder.translate(line).target)


def measure(command: Command, output: Path) -> tuple[float, float]:
    """The seconds and the megabytes that a command takes."""
    with output.open("w") as out:
        process = subprocess.Popen(command, stdout=out, env={**os.environ, "OMP_NUM_THREADS": "1"})
        _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, command
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def main(folder: str, corpus: str, rounds: str = "3") -> None:
    data, (source, target) = Path(os.environ["SORITES_DATA"], corpus), LANGUAGES[corpus]
    bitext, text = data / f"train.{source}-{target}.gz", data / f"test.{source}"
    ours, theirs = (Path(folder, f"{corpus}-{name}") for name in ("sorites", "thot"))
    dev = data / f"dev.{source}-{target}"
    trainings: dict[Path, Command] = {
        theirs: [sys.executable, __file__, "train_thot", theirs, bitext],
        ours: [SORITES, "mt", "train", bitext, "--dev", dev, "--output", ours],
    }
    translations: dict[Path, Command] = {
        theirs: [sys.executable, __file__, "translate_by_thot", theirs, text],
        ours: [SORITES, "mt", "translate", "--model", ours, text, "--threads", "1"],
    }
    Path(folder).mkdir(exist_ok=True)
    for model, command in trainings.items():
        if not model.exists():
            seconds, megabytes = measure(command, Path(os.devnull))
            print(f"{model.name}: trained in {seconds:.0f} s and {megabytes:.0f} MB", flush=True)
    times = [
        [measure(command, model.with_suffix(".txt")) for model, command in translations.items()]
        for _ in range(int(rounds))
    ]
    for model, own in zip(translations, zip(*times, strict=True), strict=True):
        seconds, megabytes = (statistics.median(column) for column in zip(*own, strict=True))
        print(f"{model.name}: {seconds:.1f} s  {megabytes:.0f} MB  ", end="", flush=True)
        score: Command = [
            SORITES,
            "mt",
            "score",
            model.with_suffix(".txt"),
            data / f"test.{target}",
        ]
        subprocess.run(score, check=True)
    print(f"ratio {statistics.median(own[0] / other[0] for other, own in times):.3f}")


if __name__ == "__main__":
    parts = {"train_thot": train_thot, "translate_by_thot": translate_by_thot}
    if sys.argv[1] in parts:
        parts[sys.argv[1]](*sys.argv[2:])
    else:
        main(*sys.argv[1:])
