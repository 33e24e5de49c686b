"""Writes DIR/model.facts and DIR/input.txt: pairs of related protein sequences of 300 residues."""

import math
import os
import random
import sys

random.seed(1)
os.makedirs(sys.argv[1], exist_ok=True)
LETTERS = "ACDEFGHIKLMNPQRSTVWY"
with open(sys.argv[1] + "/model.facts", "w") as out:
    print(f"open = {math.exp(-3.5)!r}.\nextend = {math.exp(-0.4)!r}.", file=out)
    for a in LETTERS:
        for b in LETTERS:
            score = random.uniform(1, 2.5) if a == b else random.uniform(-1.5, 0.3)
            print(f'score("{a}", "{b}") = {math.exp(score)!r}.', file=out)
with open(sys.argv[1] + "/input.txt", "w") as out:
    for _ in range(1200):
        x = random.choices(LETTERS, k=300)
        y = []
        for a in x:
            dice = random.random()
            if dice > 0.04:
                y.append(a if dice > 0.5 else random.choice(LETTERS))
            if dice > 0.98:
                y += random.choices(LETTERS, k=2)
        print(*x, "|||", *y, file=out)
