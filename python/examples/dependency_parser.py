"""Trains a dependency parser through Eisner's algorithm, and prints its attachment score.

    python dependency_parser.py TRAINING.conllu TEST.conllu [EPOCHS]

A recurrent network reads the words and their tags, and scores every arc. The loss is the log
weight of all projective trees, less the score of the right one. The baseline is the same network,
but each word learns and chooses its head by itself.
"""

import sys

import torch
from torch import Tensor, nn
from treebank import Numbers, Sentence, batches, padded, read, train

import sorites

EISNER = sorites.torch.Layer("eisner")


class Scorer(nn.Module):
    def __init__(self, sentences: list[Sentence]) -> None:
        super().__init__()
        torch.manual_seed(0)
        self.words = Numbers((word.form.lower() for it in sentences for word in it), least=3)
        self.tags = Numbers(word.tag for it in sentences for word in it)
        self.vectors = nn.ModuleList(
            nn.Embedding(len(it.symbols), 32) for it in (self.words, self.tags)
        )
        self.reader = nn.LSTM(64, 64, 2, batch_first=True, bidirectional=True, dropout=0.3)
        self.roles, self.dropout = nn.Linear(128, 128), nn.Dropout(0.3)

    def forward(self, batch: list[Sentence]) -> Tensor:
        """The score of each arc, by sentence, head and dependent. The root is at 0."""
        words = self.words.padded(["", *(word.form.lower() for word in it)] for it in batch)
        tags = self.tags.padded(["", *(word.tag for word in it)] for it in batch)
        vectors = torch.cat([self.vectors[0](words), self.vectors[1](tags)], dim=2)
        heads, dependents = self.roles(self.reader(self.dropout(vectors))[0]).chunk(2, dim=2)
        scores: Tensor = heads @ dependents.transpose(1, 2)
        return scores


def lengths(batch: list[Sentence]) -> Tensor:
    return torch.tensor([len(it) for it in batch])


def right_arcs(batch: list[Sentence]) -> Tensor:
    """Whether each arc is in its sentence's tree."""
    heads = padded([[-1, *(word.head for word in it)] for it in batch])
    places = torch.arange(heads.shape[1])
    return (heads[:, None] == places[:, None]) & (places <= lengths(batch)[:, None])[:, None]


def is_projective(sentence: Sentence) -> bool:
    return bool(EISNER(arc=right_arcs([sentence]).float().log(), end=[len(sentence)]).isfinite())


def among_heads(scores: Tensor, batch: list[Sentence]) -> Tensor:
    """The log probability of each head, given its dependent."""
    is_beyond = torch.arange(scores.shape[1]) > lengths(batch)[:, None]
    return scores.masked_fill(is_beyond[:, :, None], -torch.inf).log_softmax(dim=1)


def attachment_score(
    training: list[Sentence], test: list[Sentence], epochs: int, has_trees: bool
) -> float:
    scorer = Scorer(training)

    def loss(batch: list[Sentence]) -> Tensor:
        scores = scorer(batch)
        if not has_trees:
            return -among_heads(scores, batch)[right_arcs(batch)].sum()
        total: Tensor = EISNER(arc=scores, end=lengths(batch)).sum()
        return total - scores[right_arcs(batch)].sum()

    def chosen_arcs(batch: list[Sentence]) -> Tensor:
        if has_trees:
            return EISNER.best(arc=scorer(batch), end=lengths(batch))["arc"]
        scores = among_heads(scorer(batch), batch)
        return scores == scores.amax(dim=1, keepdim=True)

    train(scorer, loss, [it for it in training if not has_trees or is_projective(it)], epochs)
    with torch.no_grad():
        right = sum(chosen_arcs(it)[right_arcs(it)].sum().item() for it in batches(test))
    return 100 * right / sum(map(len, test))


def main(training: str, test: str, epochs: str = "20") -> None:
    for name, has_trees in [("each word by itself", False), ("Eisner's algorithm", True)]:
        print(f"{name}: {attachment_score(read(training), read(test), int(epochs), has_trees):.1f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
