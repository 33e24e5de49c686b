"""Writes DIR/model.facts and DIR/input.txt.

They hold 500 states with 5 moves each, 20 symbols, and lines of 1,000.
"""

import random
import sys

random.seed(1989)
STATES = range(500)
with open(sys.argv[1] + "/model.facts", "w") as out:
    for state in STATES:
        print(f"start({state}) = 0.002.", file=out)
        for later in random.sample(STATES, 5):
            print(f"move({state}, {later}) = {random.uniform(0.05, 0.35):.5f}.", file=out)
        for symbol in range(20):
            print(f'emit({state}, "{symbol}") = {random.uniform(0.01, 0.09):.5f}.', file=out)
with open(sys.argv[1] + "/input.txt", "w") as out:
    for _ in range(150):
        print(*random.choices(range(20), k=1000), file=out)
