"""Writes DIR/model.facts and DIR/input.txt.

They hold 24 states that last for up to 16 of 50 symbols, and lines of 400.
"""

import random
import sys

random.seed(1980)
with open(sys.argv[1] + "/model.facts", "w") as out:
    for state in range(24):
        print(f"start({state}) = 0.04.", file=out)
        for later in range(24):
            print(f"move({state}, {later}) = {random.uniform(0.01, 0.07):.5f}.", file=out)
        for length in range(1, 17):
            print(f"lasts({state}, {length}) = {random.uniform(0.01, 0.11):.5f}.", file=out)
        for symbol in range(50):
            print(f'emit({state}, "{symbol}") = {random.uniform(0.005, 0.035):.5f}.', file=out)
with open(sys.argv[1] + "/input.txt", "w") as out:
    for _ in range(1000):
        print(*random.choices(range(50), k=400), file=out)
