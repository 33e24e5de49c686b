"""Writes DIR/model.facts and DIR/input.txt.

The code has 64 states, each with two moves.
A line has 2,000 pairs of bits, each heard at one of 8 levels.
"""

import random
import sys

random.seed(1967)
with open(sys.argv[1] + "/model.facts", "w") as out:
    print("start(s0) = 0.", file=out)
    for register in range(128):
        sent = 2 * ((register & 0o171).bit_count() % 2) + (register & 0o133).bit_count() % 2
        print(f"move(s{register >> 1}, s{register & 63}, b{sent}) = 0.", file=out)
    for sent in range(4):
        for heard in range(64):
            cost = abs(7 * (sent >> 1) - (heard >> 3)) + abs(7 * (sent & 1) - (heard & 7))
            print(f'noise(b{sent}, "h{heard}") = {cost}.', file=out)
with open(sys.argv[1] + "/input.txt", "w") as out:
    for _ in range(1000):
        print(*(f"h{random.randrange(64)}" for _ in range(2000)), file=out)
