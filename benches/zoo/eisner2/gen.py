"""Writes DIR/model.facts and DIR/input.txt: sentences of 40 words, over 17 tags."""

import os
import random
import sys

random.seed(9)
os.makedirs(sys.argv[1], exist_ok=True)
TAGS = range(17)
with open(sys.argv[1] + "/model.facts", "w") as out:
    for a in TAGS:
        print(f'root("t{a}") = {random.uniform(0.01, 1):.6f}.', file=out)
        for b in TAGS:
            print(f'first("t{a}", "t{b}") = {random.uniform(0.01, 1):.6f}.', file=out)
            for c in TAGS:
                print(f'sibling("t{a}", "t{b}", "t{c}") = {random.uniform(0.01, 1):.6f}.', file=out)
with open(sys.argv[1] + "/input.txt", "w") as out:
    for _ in range(10000):
        print(*(f"t{a}" for a in random.choices(TAGS, k=40)), file=out)
