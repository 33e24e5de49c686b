"""Writes DIR/model.facts and DIR/input.txt.

A line has 250 words of 50 kinds, and is cut into 12 segments.
"""

import random
import sys

random.seed(1961)
with open(sys.argv[1] + "/model.facts", "w") as out:
    print(*(f"count({count})." for count in range(13)), file=out)
    for a in range(50):
        for b in range(50):
            print(f'apart("w{a}", "w{b}") = {random.random():.4f}.', file=out)
with open(sys.argv[1] + "/input.txt", "w") as out:
    for _ in range(1200):
        print(*(f"w{random.randrange(50)}" for _ in range(250)), file=out)
