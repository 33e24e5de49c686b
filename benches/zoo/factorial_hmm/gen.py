"""Writes DIR/model.facts and DIR/input.txt.

They hold chains of 12 and 10 states over 30 symbols, and lines of 2,000.
"""

import random
import sys

random.seed(1997)
with open(sys.argv[1] + "/model.facts", "w") as out:
    for name, states in [("first", 12), ("second", 10)]:
        for a in range(states):
            for b in range(states):
                print(f"{name}({a}, {b}) = {random.uniform(0.01, 0.17):.5f}.", file=out)
    for a in range(12):
        for b in range(10):
            for symbol in range(30):
                print(f'emit({a}, {b}, "{symbol}") = {random.uniform(0.01, 0.06):.5f}.', file=out)
with open(sys.argv[1] + "/input.txt", "w") as out:
    for _ in range(250):
        print(*random.choices(range(30), k=2000), file=out)
