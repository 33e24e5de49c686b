"""Writes DIR/model.facts and DIR/input.txt.

Each language has 200 words, and a sentence has 20 to 40.
"""

import random
import sys

random.seed(1996)
with open(sys.argv[1] + "/model.facts", "w") as out:
    for jump in range(-40, 41):
        print(f"jump({jump}) = {0.3 / (1 + abs(jump - 1)) ** 2:.6f}.", file=out)
    for e in range(200):
        for f in range(200):
            print(f'translate("e{e}", "f{f}") = {random.uniform(0.001, 0.01):.5f}.', file=out)
with open(sys.argv[1] + "/input.txt", "w") as out:
    for _ in range(20000):
        sides = (
            [f"{it}{random.randrange(200)}" for _ in range(random.randint(20, 40))] for it in "ef"
        )
        print(" ||| ".join(" ".join(side) for side in sides), file=out)
