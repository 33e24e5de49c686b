"""Writes DIR/model.facts and DIR/input.txt.

They hold a random genetic code, and pairs of 600 bases and 200 residues.
"""

import random
import sys

random.seed(1997)
RESIDUES = "ACDEFGHIKLMNPQRSTVWY"
with open(sys.argv[1] + "/model.facts", "w") as out:
    print("gap = -6. shift = -15.", file=out)
    for a in "acgt":
        for b in "acgt":
            for c in "acgt":
                print(f'codes("{a}", "{b}", "{c}", "{random.choice(RESIDUES)}") = 0.', file=out)
    for s in RESIDUES:
        for r in RESIDUES:
            print(f'similar("{s}", "{r}") = {6 if s == r else random.randint(-4, 2)}.', file=out)
with open(sys.argv[1] + "/input.txt", "w") as out:
    for _ in range(1000):
        print(*random.choices("acgt", k=600), "|||", *random.choices(RESIDUES, k=200), file=out)
