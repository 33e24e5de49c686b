"""Writes DIR/model.facts and DIR/input.txt.

They hold 100 words a language, and pairs of 16 to 24 words a side.
"""

import random
import sys

random.seed(1997)
with open(sys.argv[1] + "/model.facts", "w") as out:
    print("straight = 0.5.\ninverted = 0.3.\nskip = 0.001.", file=out)
    for e in range(100):
        for f in range(100):
            print(f'lex("{e}", "{f}") = {random.uniform(0.01, 1) ** 4!r}.', file=out)
with open(sys.argv[1] + "/input.txt", "w") as out:
    for _ in range(100):
        first, second = (random.choices(range(100), k=random.randint(16, 24)) for _ in range(2))
        print(*first, "|||", *second, file=out)
