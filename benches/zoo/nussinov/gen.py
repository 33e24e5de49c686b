"""Writes DIR/model.facts and DIR/input.txt: sequences of 1,000 bases."""

import random
import sys

random.seed(1980)
with open(sys.argv[1] + "/model.facts", "w") as out:
    for (a, b), weight in {"GC": 20.0, "AU": 7.0, "GU": 2.5}.items():
        print(f'bond("{a}", "{b}") = {weight}.\nbond("{b}", "{a}") = {weight}.', file=out)
with open(sys.argv[1] + "/input.txt", "w") as out:
    for _ in range(5):
        print(*random.choices("ACGU", k=1000), file=out)
