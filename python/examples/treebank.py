"""What the examples share: sentences from CoNLL-U, numbered symbols, and a loop that trains."""

import random
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import torch
from torch import Tensor

BATCH = 32


class Word(NamedTuple):
    form: str
    tag: str
    head: int


Sentence = list[Word]


def read(path: str) -> list[Sentence]:
    def words(block: str) -> Sentence:
        rows = (line.split("\t") for line in block.splitlines())
        return [Word(row[1], row[3], int(row[6])) for row in rows if row[0].isdigit()]

    return [it for it in map(words, Path(path).read_text("utf-8").split("\n\n")) if it]


class Numbers:
    """A number for each symbol that occurs at least `least` times. Any other is 0."""

    def __init__(self, symbols: Iterable[str], least: int = 1) -> None:
        self.symbols = ["", *sorted(it for it, n in Counter(symbols).items() if n >= least)]
        self.numbers = {symbol: number for number, symbol in enumerate(self.symbols)}

    def padded(self, rows: Iterable[Iterable[str]]) -> Tensor:
        return padded([[self.numbers.get(it, 0) for it in row] for row in rows])


def padded(rows: Sequence[Sequence[int]]) -> Tensor:
    return torch.nn.utils.rnn.pad_sequence([torch.tensor(it) for it in rows], batch_first=True)


def batches(sentences: list[Sentence]) -> Iterator[list[Sentence]]:
    """Each has sentences of about one length."""
    ordered = sorted(sentences, key=len)
    starts = list(range(0, len(ordered), BATCH))
    random.shuffle(starts)
    return (ordered[start : start + BATCH] for start in starts)


def train(
    network: torch.nn.Module,
    loss: Callable[[list[Sentence]], Tensor],
    sentences: list[Sentence],
    epochs: int,
) -> None:
    random.seed(0)
    optimiser = torch.optim.Adam(network.parameters(), 3e-3)
    for _ in range(epochs):
        for batch in batches(sentences):
            optimiser.zero_grad()
            loss(batch).backward()
            optimiser.step()
    network.eval()
