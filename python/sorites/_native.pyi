import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TypeAlias, final

import numpy as np
from nltk import CFG  # type: ignore[import-untyped, import-not-found, unused-ignore]
from numpy.typing import ArrayLike, NDArray

from .layer import Call
from .training import Settings

_Path: TypeAlias = str | os.PathLike[str]
# A line as `sorites parse` reads it, the tokens of a sentence, or those of each sentence.
_Input: TypeAlias = str | Sequence[str] | Sequence[Sequence[str]]

class Error(Exception):
    """Bad input, or a result that does not exist. It has any file and line."""

class RuleError(Error):
    """Rules that do not compile, with the diagnostics."""

class ModelWarning(UserWarning):
    """Something about a model or a corpus."""

@final
class Algorithm:
    """Inference rules. Your own run on the same engines as the shipped ones."""

    def __new__(cls, name: str) -> Algorithm: ...
    @staticmethod
    def from_rules(text: str, name: str = ...) -> Algorithm: ...
    @staticmethod
    def read(path: _Path) -> Algorithm: ...
    @staticmethod
    def shipped() -> list[str]: ...
    def with_beam(self, count: int | None = None, threshold: float = 0.0) -> Algorithm:
        """The same under a beam, which is widened for an input that it leaves with no parse."""

@final
class Model:
    """Weighted facts, in any format that the command reads."""

    @staticmethod
    def read(path: _Path | Sequence[_Path], encoding: str | None = None) -> Model:
        """Several files add up, as a grammar and its lexicon do."""
    @staticmethod
    def from_text(text: str, name: str = "<model>") -> Model: ...
    @staticmethod
    def from_nltk(grammar: CFG) -> Model: ...
    def write(self, path: _Path) -> None: ...
    @property
    def facts(self) -> list[str]: ...
    @property
    def weights(self) -> NDArray[np.float64]:
        """A copy, in the order of `facts`."""
    def with_weights(self, weights: ArrayLike) -> Model: ...
    def __len__(self) -> int: ...

@final
class Parser:
    """An algorithm with a model. Threads can share it.

    `scores` are log weights for the rules' arcs or spans, as a matrix with a row and a column for
    each position. Minus infinity rules one out, as does anything below -1e9.
    """

    def __new__(
        cls,
        algorithm: Algorithm | str,
        model: Model | CFG | None = None,
        *,
        unknown: str | None = None,
    ) -> Parser: ...
    def parse(self, input: _Input, scores: ArrayLike | None = None) -> Derivation | None:
        """The best derivation, if there is any."""
    def parse_many(
        self, inputs: Iterable[_Input], *, threads: int | None = None
    ) -> list[Derivation | None]: ...
    def k_best(
        self, input: _Input, k: int, scores: ArrayLike | None = None
    ) -> list[Derivation]: ...
    def rescored(
        self,
        input: _Input,
        language_model: LanguageModel,
        k: int = 1,
        *,
        weight: float = 1.0,
        pop_limit: int | None = None,
    ) -> list[Derivation]:
        """The best derivations where a language model weighs the string of a `rescore` line."""
    def log_weight(self, input: _Input, scores: ArrayLike | None = None) -> float:
        """That of all derivations together."""
    def count(self, input: _Input, scores: ArrayLike | None = None) -> int | float:
        """How many derivations there are. Only infinity is a float."""
    def posteriors(
        self, input: _Input, relation: str, scores: ArrayLike | None = None
    ) -> dict[str, float]:
        """How often a derivation is expected to use each item of a relation."""
    def values(
        self,
        input: _Input,
        relation: str,
        scores: ArrayLike | None = None,
        *,
        semiring: str = "inside",
    ) -> dict[str, float]:
        """Each item of a relation, with its log weight under 'inside' or 'viterbi'.

        The other semirings are 'count' and 'boolean'.
        """
    def gradients(self, input: _Input, scores: ArrayLike | None = None) -> Gradients: ...
    def why_no_parse(self, input: _Input) -> str | None: ...

@final
class Derivation:
    """What the rules' `output` lines report of one derivation."""

    @property
    def log_weight(self) -> float: ...
    @property
    def tree(self) -> Tree | None: ...
    @property
    def links(self) -> list[tuple[int, int]] | None: ...
    @property
    def heads(self) -> list[int]:
        """The head of each word. Words count from 1, and the root is 0."""
    @property
    def tags(self) -> list[str]: ...
    @property
    def outputs(self) -> list[str] | None: ...
    @property
    def result(self) -> str | None: ...

@final
class Tree:
    """A constituency tree. As a string it is in Penn brackets."""

    @property
    def words(self) -> list[str]: ...
    @property
    def constituents(self) -> list[tuple[str, int, int]]: ...
    def restored(self) -> Tree:
        """The same in the labels of the treebank, without binarisation or annotations."""
    def to_nltk(self) -> Any: ...

@final
class Gradients:
    """The log weight of all derivations, and its derivatives."""

    @property
    def log_weight(self) -> float: ...
    @property
    def facts(self) -> NDArray[np.float64]:
        """By the logarithm of each fact's weight. These are the expected counts."""
    @property
    def scores(self) -> NDArray[np.float64] | None:
        """By each score. These are the posteriors of the arcs or the spans."""

@final
class Alignment:
    """Two sentences and their links. As a string it is `0-0 1-2`."""

    @property
    def first(self) -> list[str]: ...
    @property
    def second(self) -> list[str]: ...
    @property
    def links(self) -> list[tuple[int, int]]: ...

def align(
    pairs: Iterable[Sequence[str | Sequence[str]]],
    *,
    algorithm: str = "two_way_hmm",
    iterations: int | None = None,
    posterior: float | None = None,
    lowercase: bool = False,
    whole_words: bool = False,
    threads: int | None = None,
) -> list[Alignment]:
    """Trains on the pairs and aligns them, as `sorites align` does."""

# The rest serves `training.py` and `cluster.py`, and may change in any release.

@final
class Corpus:
    def __new__(
        cls,
        source: _Path | Iterable[str],
        algorithm: Algorithm | str,
        weighted: bool,
        column: str,
        encoding: str | None,
    ) -> Corpus: ...
    def split(self, count: int) -> list[bytes]: ...
    @staticmethod
    def from_part(bytes: bytes) -> Corpus: ...

@final
class Counts:
    def __add__(self, other: Counts, /) -> Counts: ...

@final
class Trainer:
    def __new__(
        cls,
        algorithm: Algorithm | str,
        model: Model | CFG | None,
        corpus: Corpus | None,
        options: Settings,
        threads: int | None,
    ) -> Trainer: ...
    def step(self) -> tuple[float, int] | None: ...
    def step_by(self, count: Callable[[Model], Counts]) -> tuple[float, int] | None: ...
    def counts(self, shard: Corpus) -> Counts: ...
    def model(self) -> Model: ...
    def checkpoint(self, path: _Path) -> None: ...
    def resume(self, path: _Path) -> None: ...

@final
class Fitter:
    def __new__(
        cls,
        algorithm: Algorithm | str,
        model: Model | CFG | None,
        corpus: Corpus,
        options: tuple[int, float, float, str | None],
        threads: int | None,
    ) -> Fitter: ...
    def step(self) -> tuple[float, int] | None: ...
    def model(self) -> Model: ...
    def checkpoint(self, path: _Path) -> None: ...
    def resume(self, path: _Path) -> None: ...

@final
class Kernel:
    def __new__(cls, algorithm: Algorithm | str, model: Model | CFG | None) -> Kernel: ...
    def keywords(self) -> list[list[str]]: ...
    def run(
        self,
        call: Call,
        floats: Sequence[NDArray[Any]],
        integers: Sequence[NDArray[np.int64]],
        is_single: bool,
        threads: int | None,
    ) -> list[NDArray[np.floating[Any]]]: ...

@final
class LanguageModel:
    """An n-gram language model with back-off."""

    @staticmethod
    def read(path: _Path) -> LanguageModel:
        """From a file in the ARPA format."""
    @staticmethod
    def estimate(sentences: Sequence[str], order: int = 5) -> LanguageModel:
        """By modified Kneser-Ney smoothing."""
    def write(self, path: _Path) -> None: ...
    def log_probability(self, sentence: str) -> float:
        """The natural logarithm, for the sentence and its end."""

@final
class Translator:
    """A folder that `sorites.mt.train` has written. Threads can share it.

    With `lattices`, each line is a lattice in the Python lattice format.
    """

    def __new__(
        cls, folder: _Path, *, pop_limit: int | None = None, lattices: bool = False
    ) -> Translator: ...
    def translate(self, line: str) -> str: ...
    def translate_many(self, lines: Sequence[str], *, threads: int | None = None) -> list[str]: ...
    def k_best(self, line: str, k: int) -> list[tuple[str, float, dict[str, float]]]:
        """Different translations from the best, each with its score and its features."""

def train_translator(pairs: object, folder: _Path, options: Mapping[str, object]) -> None: ...
def score_translations(
    translations: Sequence[str], references: Sequence[Sequence[str]], tokenize: str
) -> list[float]: ...
