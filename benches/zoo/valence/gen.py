"""Writes DIR/model.facts and DIR/input.txt: sentences of 5 to 40 words, over 35 tags."""

import random
import sys

random.seed(2004)
TAGS = range(35)
with open(sys.argv[1] + "/model.facts", "w") as out:
    for a in TAGS:
        print(f'root("{a}") = {random.uniform(0.01, 0.05):.6f}.', file=out)
        for side in ("left", "right"):
            for valence in ("near", "far"):
                stop = random.uniform(0.2, 0.9)
                print(f'stop("{a}", {side}, {valence}) = {stop:.6f}.', file=out)
                print(f'go("{a}", {side}, {valence}) = {1 - stop:.6f}.', file=out)
            for b in TAGS:
                print(f'child("{a}", {side}, "{b}") = {random.uniform(0.01, 0.05):.6f}.', file=out)
with open(sys.argv[1] + "/input.txt", "w") as out:
    for _ in range(20000):
        print(*random.choices(TAGS, k=random.randint(5, 40)), file=out)
