"""Writes an empty DIR/model.facts and DIR/input.txt: triples of strings of 120 letters."""

import random
import sys

random.seed(3)
with open(sys.argv[1] + "/model.facts", "w"), open(sys.argv[1] + "/input.txt", "w") as out:
    for _ in range(100):
        print(" ||| ".join(" ".join(random.choices("ACGT", k=120)) for _ in range(3)), file=out)
