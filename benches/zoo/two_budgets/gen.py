"""Writes DIR/model.facts and DIR/input.txt.

The limits are 100 and 60. A line offers 40 items of 200.
"""

import random
import sys

random.seed(1966)
with open(sys.argv[1] + "/model.facts", "w") as out:
    print(*(f"weight({it})." for it in range(101)), file=out)
    print(*(f"volume({it})." for it in range(61)), file=out)
    for item in range(200):
        sizes = f"{random.randint(1, 20)}, {random.randint(1, 12)}"
        print(f'item("i{item}", {sizes}) = {random.randint(1, 99)}.', file=out)
with open(sys.argv[1] + "/input.txt", "w") as out:
    for _ in range(2500):
        print(*(f"i{random.randrange(200)}" for _ in range(40)), file=out)
