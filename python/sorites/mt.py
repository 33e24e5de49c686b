"""Translation, from a bitext to a BLEU score, as `sorites mt` does it."""

import os
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple, TypeAlias

from ._native import LanguageModel, Translator, score_translations, train_translator

__all__ = ["LanguageModel", "Scores", "Translator", "score", "train"]

_Path: TypeAlias = str | os.PathLike[str]
# A file, or pairs of a source and a target. Each of those is a line or its tokens.
_Bitext: TypeAlias = _Path | Iterable[Sequence[str | Sequence[str]]]


class Scores(NamedTuple):
    """BLEU and chrF run from 0 to 100."""

    bleu: float
    nist: float
    chrf: float
    length_ratio: float


def train(
    pairs: _Bitext,
    output: _Path,
    *,
    dev: _Bitext | None = None,
    induction: str | Sequence[str] = "links",
    rounds: int | None = None,
    mix_rounds: bool = False,
    save_rounds: bool = False,
    aligner: str | None = None,
    links: _Path | None = None,
    order: int | None = None,
    language_model: LanguageModel | None = None,
    tuning_rounds: int | None = None,
    threads: int | None = None,
    progress: Callable[[str], object] | None = None,
) -> Translator:
    """Trains a model, writes it to the folder `output`, and opens it.

    The keywords are the options of `sorites mt train`. `progress` is given a line for each stage.
    """
    options = {
        "dev": dev,
        "induction": induction.split(",") if isinstance(induction, str) else induction,
        "rounds": rounds,
        "mix_rounds": mix_rounds,
        "save_rounds": save_rounds,
        "aligner": aligner,
        "links": links,
        "order": order,
        "language_model": language_model,
        "tuning_rounds": tuning_rounds,
        "threads": threads,
        "progress": progress,
    }
    train_translator(pairs, output, options)
    return Translator(output)


def score(
    translations: Sequence[str], references: Sequence[Sequence[str]], *, tokenize: str = "none"
) -> Scores:
    """Each list of references has a line for each translation. `tokenize` may also be '13a'."""
    return Scores(*score_translations(translations, references, tokenize))
