"""Writes an empty DIR/model.facts and DIR/input.txt: chains of 150 matrices, of 2 to 40 rows."""

import random
import sys

random.seed(1973)
with open(sys.argv[1] + "/model.facts", "w"), open(sys.argv[1] + "/input.txt", "w") as out:
    for _ in range(600):
        print(*random.choices(range(2, 41), k=151), file=out)
