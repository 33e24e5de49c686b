"""Parsers from weighted inference rules.

>>> import sorites
>>> parser = sorites.Parser("cky", sorites.Model.from_text("S -> S S [0.4] | 'a' [0.6]"))
>>> print(parser.parse("a a").tree)
(S (S a) (S a))
"""

from importlib import import_module
from types import ModuleType

from . import mt
from ._native import (
    Algorithm,
    Alignment,
    Derivation,
    Error,
    Gradients,
    Model,
    ModelWarning,
    Parser,
    RuleError,
    Tree,
    align,
)
from .layer import BatchError, Layer
from .training import Trained, fit, train

__all__ = [
    "Algorithm",
    "Alignment",
    "BatchError",
    "Derivation",
    "Error",
    "Gradients",
    "Layer",
    "Model",
    "ModelWarning",
    "Parser",
    "RuleError",
    "Trained",
    "Tree",
    "align",
    "fit",
    "mt",
    "train",
]


def __getattr__(name: str) -> ModuleType:
    """`sorites.torch` and `sorites.jax` import their frameworks, so each waits until it is used."""
    if name in ("torch", "jax"):
        return import_module(f".{name}", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
