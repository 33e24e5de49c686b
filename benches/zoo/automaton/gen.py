"""Writes DIR/model.facts and DIR/input.txt.

They hold 10,000 states over 8 symbols, and lines of 60. Few symbols lead to two states.
"""

import random
import sys

random.seed(2009)
with open(sys.argv[1] + "/model.facts", "w") as out:
    for state in range(4):
        print(f"initial({state}) = 0.25.", file=out)
    for state in range(10000):
        for symbol in range(8):
            for later in random.sample(range(10000), 2 if random.random() < 0.05 else 1):
                weight = random.uniform(0.1, 0.9)
                print(f'arc({state}, "{symbol}", {later}) = {weight:.4f}.', file=out)
with open(sys.argv[1] + "/input.txt", "w") as out:
    for _ in range(20000):
        print(*random.choices(range(8), k=60), file=out)
