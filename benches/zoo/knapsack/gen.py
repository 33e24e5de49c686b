"""Writes DIR/model.facts and DIR/input.txt: a capacity of 2,000, and lines of 100 items."""

import math
import random
import sys

random.seed(5)
with open(sys.argv[1] + "/model.facts", "w") as out:
    for size in range(2001):
        print(f"load({size}).", file=out)
    for item in range(200):
        print(
            f'item("{item}", {random.randint(1, 100)}) = {math.exp(random.uniform(1, 10))!r}.',
            file=out,
        )
with open(sys.argv[1] + "/input.txt", "w") as out:
    for _ in range(2000):
        print(*random.choices(range(200), k=100), file=out)
