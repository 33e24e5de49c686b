"""Writes DIR/model.facts and DIR/input.txt.

They hold sequences of 40 bases.
"""

import random
import sys

random.seed(1999)
with open(sys.argv[1] + "/model.facts", "w") as out:
    print("single = 0.3. nested = 0.4. crossed = 0.1. bulge = 0.05.", file=out)
    for a in "ACGU":
        for b in "ACGU":
            weight = 0.2 if a + b in ("AU", "UA", "CG", "GC", "GU", "UG") else 0.01
            print(f'pair("{a}", "{b}") = {weight}.', file=out)
with open(sys.argv[1] + "/input.txt", "w") as out:
    for _ in range(250):
        print(*random.choices("ACGU", k=40), file=out)
