"""Writes DIR/model.facts and DIR/input.txt.

There are 16 nonterminals and 200 words, and a sentence has 25.
"""

import random
import sys

random.seed(1990)
with open(sys.argv[1] + "/model.facts", "w") as out:
    for x in range(16):
        for y in range(16):
            for z in range(16):
                print(f"rule(x{x}, x{y}, x{z}) = {random.uniform(0.001, 0.003):.6f}.", file=out)
        for word in range(200):
            print(f'emit(x{x}, "w{word}") = {random.uniform(0.001, 0.004):.6f}.', file=out)
with open(sys.argv[1] + "/input.txt", "w") as out:
    for _ in range(400):
        print(*(f"w{random.randrange(200)}" for _ in range(25)), file=out)
