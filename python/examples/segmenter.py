"""Trains a semi-Markov model to find and tag the words of a text that has no spaces.

    python segmenter.py TRAINING.conllu TEST.conllu [EPOCHS]

The usual model needs a score for every span. Here a word's score has three parts, which depend on
its first letter, its last letter and its length. That takes a change to one rule.

It prints the F1 of words with their tags. The baseline takes the longest word that the training
text has, again and again, with its commonest tag.
"""

import itertools
import sys
from collections import Counter
from collections.abc import Iterable

import torch
from torch import Tensor, nn
from treebank import Numbers, Sentence, batches, read, train

import sorites

LONGEST = 16
RULES = f"""
input length(end).
input facts(first/2, last/2).

path(0, 0) max= 0.
path(Y, J) max= path(X, I) + move(X, Y) + first(I, Y) + last(J - 1, Y) + width(J - I, Y)
    for I < J, J - I <= {LONGEST}.
goal max= path(_, N) + end(N).
"""
# Where a word starts and ends, and its tag.
Span = tuple[int, int, str]


def text(sentence: Sentence) -> str:
    return "".join(word.form for word in sentence)


def spans(sentence: Sentence) -> list[Span]:
    ends = itertools.accumulate(len(word.form) for word in sentence)
    return [(end - len(it.form), end, it.tag) for end, it in zip(ends, sentence, strict=True)]


class Segmenter(nn.Module):
    def __init__(self, sentences: list[Sentence]) -> None:
        super().__init__()
        torch.manual_seed(0)
        self.letters = Numbers(letter for it in sentences for letter in text(it))
        self.tags = Numbers(word.tag for it in sentences for word in it)
        tags = len(self.tags.symbols)
        self.vectors = nn.Embedding(len(self.letters.symbols), 32)
        self.reader = nn.Sequential(
            *(nn.Conv1d(32, 128, 5, padding=2), nn.ReLU(), nn.Dropout1d(0.1)),
            *(nn.Conv1d(128, 128, 5, padding=2), nn.ReLU(), nn.Dropout1d(0.1)),
            nn.Conv1d(128, 2 * tags, 3, padding=1),
        )
        self.move = nn.Parameter(torch.zeros(tags, tags))
        self.width = nn.Parameter(torch.zeros(LONGEST + 1, tags))
        self.layer = sorites.torch.Layer(sorites.Algorithm.from_rules(RULES))

    def arrays(self, batch: list[Sentence]) -> dict[str, Tensor]:
        texts = [text(it) for it in batch]
        vectors = self.vectors(self.letters.padded(texts)).transpose(1, 2)
        first, last = self.reader(vectors).transpose(1, 2).chunk(2, dim=2)
        end = torch.tensor([len(it) for it in texts])
        return {"first": first, "last": last, "move": self.move, "width": self.width, "end": end}

    def loss(self, batch: list[Sentence]) -> Tensor:
        arrays, words = self.arrays(batch), []
        for example, sentence in enumerate(batch):
            numbers = [0, *(self.tags.numbers[word.tag] for word in sentence)]
            for place, (start, end, _) in enumerate(spans(sentence)):
                words.append((example, start, end, numbers[place], numbers[place + 1]))
        examples, starts, ends, before, tags = torch.tensor(words).T
        letters = arrays["first"][examples, starts, tags] + arrays["last"][examples, ends - 1, tags]
        right = letters + self.move[before, tags] + self.width[ends - starts, tags]
        total: Tensor = self.layer(**arrays).sum()
        return total - right.sum()

    def segment(self, batch: list[Sentence]) -> Iterable[list[Span]]:
        best = self.layer.best(**self.arrays(batch))
        for first, last in zip(best["first"], best["last"], strict=True):
            words = zip(first.nonzero().tolist(), last.nonzero().tolist(), strict=True)
            yield [(start, end + 1, self.tags.symbols[tag]) for (start, tag), (end, _) in words]


def by_longest_match(letters: str, tags: dict[str, str]) -> list[Span]:
    found: list[Span] = []
    while (start := found[-1][1] if found else 0) < len(letters):
        ends = range(min(start + LONGEST, len(letters)), start, -1)
        end = next((it for it in ends if letters[start:it] in tags), start + 1)
        found.append((start, end, tags.get(letters[start:end], "NOUN")))
    return found


def f1(pairs: list[tuple[Sentence, list[Span]]]) -> float:
    right = sum(len(set(spans(sentence)) & set(found)) for sentence, found in pairs)
    return 200 * right / sum(len(sentence) + len(found) for sentence, found in pairs)


def main(training_path: str, test_path: str, epochs: str = "20") -> None:
    training, test = read(training_path), read(test_path)
    counts = Counter((word.form, word.tag) for it in training for word in it)
    tags = dict(pair for pair, _ in reversed(counts.most_common()))
    print(f"longest match: {f1([(it, by_longest_match(text(it), tags)) for it in test]):.1f}")

    segmenter = Segmenter(training)
    short = [it for it in training if all(len(word.form) <= LONGEST for word in it)]
    train(segmenter, segmenter.loss, short, int(epochs))
    with torch.no_grad():
        pairs = [
            it
            for batch in batches(test)
            for it in zip(batch, segmenter.segment(batch), strict=True)
        ]
    print(f"semi-Markov: {f1(pairs):.1f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
