"""Writes DIR/model.facts and DIR/input.txt.

They hold a power law for gaps, and pairs of 80 to 120 of 20 residues.
"""

import random
import sys

random.seed(1976)
with open(sys.argv[1] + "/model.facts", "w") as out:
    for length in range(1, 121):
        print(f"gap({length}) = {0.05 * length**-1.7:.9f}.", file=out)
    for a in range(20):
        for b in range(20):
            weight = 5 if a == b else random.uniform(0.2, 1.2)
            print(f'score("{a}", "{b}") = {weight:.4f}.', file=out)
with open(sys.argv[1] + "/input.txt", "w") as out:
    for _ in range(500):
        x, y = (random.choices(range(20), k=random.randint(80, 120)) for _ in range(2))
        print(*x, "|||", *y, file=out)
