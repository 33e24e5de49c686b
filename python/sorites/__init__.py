"""Parsers from weighted inference rules.

>>> import sorites
>>> parser = sorites.Parser("cky", sorites.Model.from_text("S -> S S [0.4] | 'a' [0.6]"))
>>> print(parser.parse("a a").tree)
(S (S a) (S a))
"""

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
from .training import Trained, fit, train

__all__ = [
    "Algorithm",
    "Alignment",
    "Derivation",
    "Error",
    "Gradients",
    "Model",
    "ModelWarning",
    "Parser",
    "RuleError",
    "Trained",
    "Tree",
    "align",
    "fit",
    "train",
]
