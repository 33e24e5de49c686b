"""Writes DIR/model.facts and DIR/input.txt.

A warehouse holds up to 200 units, a period makes up to 60, and a plan has 52 periods.
"""

import random
import sys

random.seed(1971)
with open(sys.argv[1] + "/model.facts", "w") as out:
    for units in range(51):
        print(f'demand("d{units}", {units}) = 0.', file=out)
    for units in range(61):
        print(f"produce({units}) = {100 + 8 * units**0.8 if units else 0:.3f}.", file=out)
    for units in range(201):
        print(f"hold({units}) = {0.4 * units:.3f}.", file=out)
with open(sys.argv[1] + "/input.txt", "w") as out:
    for _ in range(600):
        print(*(f"d{random.randint(0, 50)}" for _ in range(52)), file=out)
