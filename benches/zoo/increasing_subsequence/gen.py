"""Writes DIR/model.facts and DIR/input.txt.

There are 100 symbols in a fixed order, and a line has 500.
"""

import random
import sys

random.seed(1992)
with open(sys.argv[1] + "/model.facts", "w") as out:
    for symbol in range(100):
        print(
            f'worth("s{symbol}") = {random.randint(1, 9)}. rank("s{symbol}", {symbol}).', file=out
        )
with open(sys.argv[1] + "/input.txt", "w") as out:
    for _ in range(2000):
        print(*(f"s{random.randrange(100)}" for _ in range(500)), file=out)
