"""Writes DIR/model.facts and DIR/input.txt: RNAs of 150 bases."""

import random
import sys

random.seed(1990)
with open(sys.argv[1] + "/model.facts", "w") as out:
    for (a, b), weight in {"GC": 3.0, "AU": 1.5, "GU": 0.7}.items():
        print(f'pairs("{a}", "{b}") = {weight}.\npairs("{b}", "{a}") = {weight}.', file=out)
    for size in range(3, 150):
        print(f"hairpin({size}) = {0.05 * size**-1.75!r}.", file=out)
    for left in range(13):
        for right in range(13 - left):
            weight = 0.8 ** abs(left - right) * (1 + left + right) ** -2.0
            print(f"interior({left}, {right}) = {weight!r}.", file=out)
with open(sys.argv[1] + "/input.txt", "w") as out:
    for _ in range(800):
        print(*random.choices("ACGU", k=150), file=out)
