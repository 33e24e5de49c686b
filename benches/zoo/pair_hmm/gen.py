"""Writes DIR/model.facts and DIR/input.txt.

They hold reads of 100 bases, each with a haplotype of 250 that it nearly matches.
"""

import random
import sys

random.seed(2017)
with open(sys.argv[1] + "/model.facts", "w") as out:
    print("stay = 0.98. open = 0.01. extend = 0.1. close = 0.9.", file=out)
    for a in "ACGT":
        for b in "ACGT":
            print(f'agree("{a}", "{b}") = {0.97 if a == b else 0.01}.', file=out)
with open(sys.argv[1] + "/input.txt", "w") as out:
    for _ in range(5000):
        haplotype, start = random.choices("ACGT", k=250), random.randrange(150)
        read = [
            base if random.random() < 0.97 else random.choice("ACGT")
            for base in haplotype[start : start + 100]
        ]
        print(*read, "|||", *haplotype, file=out)
