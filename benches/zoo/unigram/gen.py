"""Writes DIR/model.facts and DIR/input.txt: 8,000 pieces, and lines of 120 characters."""

import itertools
import random
import sys

random.seed(12)
LETTERS = "etaoinshrdlcumwfgypbvkjxqz"
USE = [1 / (rank + 2) for rank in range(26)]
pieces = dict.fromkeys(LETTERS)
while len(pieces) < 8000:
    pieces["".join(random.choices(LETTERS, USE, k=random.randint(2, 8)))] = None
pieces = sorted(pieces, key=lambda piece: len(piece) + 4 * random.random())
weights = [0.1 / (rank + 10) for rank in range(len(pieces))]
with open(sys.argv[1] + "/model.facts", "w") as out:
    for piece, weight in zip(pieces, weights, strict=True):
        print("piece([" + ", ".join(f'"{c}"' for c in piece) + f"]) = {weight!r}.", file=out)
totals = list(itertools.accumulate(weights))
with open(sys.argv[1] + "/input.txt", "w") as out:
    for _ in range(60000):
        print(*"".join(random.choices(pieces, cum_weights=totals, k=70))[:120], file=out)
