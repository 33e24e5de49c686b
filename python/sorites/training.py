"""Training by EM, here or on a cluster, and for conditional likelihood."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from ._native import Algorithm, Corpus, Fitter, Model, ModelWarning, Trainer

if TYPE_CHECKING:
    from distributed import Client
    from nltk import CFG

Path = str | os.PathLike[str]
Column = Literal["form", "lemma", "upos", "xpos"]


@dataclass(frozen=True)
class Trained:
    """A model, and the log likelihood before each of the updates that this call made."""

    model: Model
    log_likelihoods: list[float]


@dataclass(frozen=True)
class Settings:
    """The options of `train` that the native trainer reads."""

    iterations: int = 10
    tolerance: float = 0.0
    prior: float = 0.0
    variational: bool = False
    prune: float = 0.0
    viterbi: bool = False
    batch: int | None = None
    normalize: str | None = None
    restarts: int = 0
    seed: int = 0
    unknown: str | None = None


def train(
    algorithm: Algorithm | str,
    corpus: Path | Iterable[str],
    model: Model | CFG | None = None,
    *,
    iterations: int = 10,
    tolerance: float = 0.0,
    prior: float = 0.0,
    variational: bool = False,
    prune: float = 0.0,
    viterbi: bool = False,
    batch: int | None = None,
    normalize: str | None = None,
    restarts: int = 0,
    seed: int = 0,
    unknown: str | None = None,
    weighted: bool = False,
    column: Column = "form",
    encoding: str | None = None,
    threads: int | None = None,
    checkpoint: Path | None = None,
    on_iteration: Callable[[float], object] | None = None,
    client: Client | None = None,
    shards: int | Sequence[Path] = 64,
) -> Trained:
    """Trains by EM, with the options of `sorites train`.

    The corpus is a file, or its examples. A `checkpoint` is saved after each iteration, and resumed
    if it exists. `on_iteration` hears of each log likelihood.

    With a Dask `client`, its workers count the corpus: in so many `shards`, or in these files,
    which every worker can read and which together hold the corpus.
    """
    settings = Settings(
        iterations,
        tolerance,
        prior,
        variational,
        prune,
        viterbi,
        batch,
        normalize,
        restarts,
        seed,
        unknown,
    )
    reading = (weighted, column, encoding)
    examples = Corpus(corpus, algorithm, *reading)
    trainer = Trainer(algorithm, model, examples, settings, threads)
    if client is None:
        return _run(trainer, trainer.step, checkpoint, on_iteration)

    from .cluster import Counter

    counter = Counter(client, algorithm, settings, examples, shards, reading)
    return _run(trainer, lambda: trainer.step_by(counter), checkpoint, on_iteration)


def fit(
    algorithm: Algorithm | str,
    corpus: Path | Iterable[str],
    model: Model | CFG | None = None,
    *,
    iterations: int = 100,
    tolerance: float = 1e-6,
    l2: float = 1.0,
    unknown: str | None = None,
    weighted: bool = False,
    column: Column = "form",
    encoding: str | None = None,
    threads: int | None = None,
    checkpoint: Path | None = None,
    on_iteration: Callable[[float], object] | None = None,
) -> Trained:
    """Fits weights to gold outputs, with the options of `sorites fit`, and otherwise as `train`."""
    examples = Corpus(corpus, algorithm, weighted, column, encoding)
    fitter = Fitter(algorithm, model, examples, (iterations, tolerance, l2, unknown), threads)
    return _run(fitter, fitter.step, checkpoint, on_iteration)


def _run(
    run: Trainer | Fitter,
    step: Callable[[], tuple[float, int] | None],
    checkpoint: Path | None,
    on_iteration: Callable[[float], object] | None,
) -> Trained:
    if checkpoint is not None:
        # Saving at once also shows whether the file can be written.
        (run.resume if os.path.exists(checkpoint) else run.checkpoint)(checkpoint)
    log_likelihoods, last_skipped = [], 0
    for log_likelihood, skipped in iter(step, None):
        if checkpoint is not None:
            run.checkpoint(checkpoint)
        if skipped not in (0, last_skipped):
            message = f"examples that are left out, with no parse: {skipped}"
            warnings.warn(message, ModelWarning, stacklevel=3)
        log_likelihoods.append(log_likelihood)
        last_skipped = skipped
        if on_iteration is not None:
            on_iteration(log_likelihood)
    return Trained(run.model(), log_likelihoods)
