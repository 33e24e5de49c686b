"""A small neural network scores the arcs of a sentence, and is trained through Eisner's algorithm.

The loss is the log weight of all trees, less the score of the right one. Its gradient by the scores
is the posterior of each arc, less one for the right arcs. NumPy takes it from there.
"""

import numpy as np
from numpy.typing import NDArray

import sorites

Array = NDArray[np.float64]

TREEBANK = [
    ("herons sleep", [2, 0]),
    ("the heron eats fish", [2, 3, 0, 3]),
    ("fish swim", [2, 0]),
    ("otters eat the old fish", [2, 0, 5, 5, 2]),
    ("the old otter sleeps", [3, 3, 4, 0]),
]
WORDS = sorted({"<root>"}.union(*(sentence.split() for sentence, _ in TREEBANK)))


class Scorer:
    """The score of an arc is the product of a vector for its head and one for its dependent."""

    def __init__(self, width: int = 16) -> None:
        self.tables = np.random.default_rng(0).normal(0, 0.3, (2, len(WORDS), width))

    def forward(self, sentence: str) -> Array:
        self.rows = [WORDS.index(word) for word in ["<root>", *sentence.split()]]
        self.heads, self.dependents = np.tanh(self.tables[:, self.rows])
        scores: Array = self.heads @ self.dependents.T
        return scores

    def descend(self, by_scores: Array, rate: float = 0.2) -> None:
        by_heads = by_scores @ self.dependents * (1 - self.heads**2)
        by_dependents = by_scores.T @ self.heads * (1 - self.dependents**2)
        np.subtract.at(self.tables[0], self.rows, rate * by_heads)
        np.subtract.at(self.tables[1], self.rows, rate * by_dependents)


def main() -> None:
    parser, scorer = sorites.Parser("eisner"), Scorer()
    for epoch in range(31):
        loss = 0.0
        for sentence, heads in TREEBANK:
            scores = scorer.forward(sentence)
            right = np.zeros_like(scores)
            right[heads, range(1, len(heads) + 1)] = 1
            gradients = parser.gradients(sentence, scores)
            assert gradients.scores is not None
            loss += gradients.log_weight - (scores * right).sum()
            scorer.descend(gradients.scores - right)
        if epoch % 10 == 0:
            print(f"epoch {epoch}: loss {loss:.3f}")

    sentence = "otters eat the fish"
    best = parser.parse(sentence, scorer.forward(sentence))
    print(sentence, best.heads if best else None)


if __name__ == "__main__":
    main()
