"""Writes DIR/model.facts and DIR/input.txt: sequences of 200 bases."""

import random
import sys

random.seed(1999)
with open(sys.argv[1] + "/model.facts", "w") as out:
    print("opens = 0.1.\nstacks = 0.79.\nloops = 0.21.\ngoes_on = 0.87.\nstops = 0.13.", file=out)
    for a in "ACGU":
        print(f'single("{a}") = {random.uniform(0.15, 0.3):.5f}.', file=out)
        for b in "ACGU":
            print(f'pair("{a}", "{b}") = {0.2 if a + b in "AUA CGC" else 0.015}.', file=out)
with open(sys.argv[1] + "/input.txt", "w") as out:
    for _ in range(400):
        print(*random.choices("ACGU", k=200), file=out)
