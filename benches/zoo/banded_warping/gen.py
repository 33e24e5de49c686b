"""Writes an empty DIR/model.facts and DIR/input.txt: pairs of random walks of 1,000 steps."""

import random
import sys
from collections.abc import Iterator


def walk() -> Iterator[int]:
    level = 128
    for _ in range(1000):
        level = min(255, max(0, level + random.randint(-8, 8)))
        yield level


random.seed(1978)
with open(sys.argv[1] + "/model.facts", "w"), open(sys.argv[1] + "/input.txt", "w") as out:
    for _ in range(600):
        print(*walk(), "|||", *walk(), file=out)
