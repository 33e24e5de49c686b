"""Writes DIR/model.facts and DIR/input.txt.

The model is empty, and each line has the running sums of 1,000 noisy values.
"""

import random
import sys

random.seed(2005)
with open(sys.argv[1] + "/model.facts", "w"), open(sys.argv[1] + "/input.txt", "w") as out:
    for _ in range(600):
        sums, level = [0.0], 0.0
        for _ in range(1000):
            level = random.gauss(0, 2) if random.random() < 0.02 else level
            sums.append(sums[-1] + random.gauss(level, 1))
        print(*(f"{total:.3f}" for total in sums), file=out)
