"""Writes DIR/model.facts and DIR/input.txt.

There are 300 characters and 100 classes. A word has up to 3 classes.
"""

import random
import sys

random.seed(2004)
with open(sys.argv[1] + "/model.facts", "w") as out:
    print("start(t0) = 0.", file=out)
    for x in range(100):
        for y in range(100):
            print(f"connect(t{x}, t{y}) = {random.randint(0, 99)}.", file=out)
    for a in range(300):
        for y in random.sample(range(100), random.randint(1, 3)):
            print(f'short("c{a}", t{y}) = {random.randint(0, 99)}.', file=out)
        for b in random.sample(range(300), 60):
            for y in random.sample(range(100), random.randint(1, 3)):
                print(f'long("c{a}", "c{b}", t{y}) = {random.randint(0, 99)}.', file=out)
with open(sys.argv[1] + "/input.txt", "w") as out:
    for _ in range(50000):
        print(*(f"c{random.randrange(300)}" for _ in range(60)), file=out)
