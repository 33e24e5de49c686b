"""Writes DIR/model.facts and DIR/input.txt.

They hold 200 words a language, 3 translations a word, and sentences of 12 words.
"""

import random
import sys

random.seed(5)
WORDS = range(200)
with open(sys.argv[1] + "/model.facts", "w") as out:
    print("straight = 0.7.\ninverted = 0.3.", file=out)
    for a in WORDS:
        for e in random.sample(WORDS, 3):
            print(f'translate("f{a}", {e}) = {random.uniform(0.1, 1):.4f}.', file=out)
        for b in WORDS:
            print(f"lm({a}, {b}) = {random.uniform(0.001, 0.1):.5f}.", file=out)
with open(sys.argv[1] + "/input.txt", "w") as out:
    for _ in range(500):
        print(*(f"f{a}" for a in random.choices(WORDS, k=12)), file=out)
