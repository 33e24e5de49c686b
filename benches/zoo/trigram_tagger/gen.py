"""Writes DIR/model.facts and DIR/input.txt: 45 tags, 20,000 words, and sentences of 10 to 40."""

import itertools
import random
import sys

random.seed(2000)
TAGS = [f"t{tag}" for tag in range(45)]
WORDS = range(20000)
with open(sys.argv[1] + "/model.facts", "w") as out:
    for a, b, c in itertools.product(["start", *TAGS], ["start", *TAGS], [*TAGS, "stop"]):
        print(f"follows({a}, {b}, {c}) = {random.uniform(0.001, 0.04):.6f}.", file=out)
    for word in WORDS:
        for tag in random.sample(TAGS, random.choice([1, 1, 2, 2, 3, 4, 6, 12])):
            print(f'emit({tag}, "{word}") = {random.uniform(0.0001, 0.01):.6f}.', file=out)
totals = list(itertools.accumulate(1 / (rank + 10) for rank in WORDS))
with open(sys.argv[1] + "/input.txt", "w") as out:
    for _ in range(50000):
        print(*random.choices(WORDS, cum_weights=totals, k=random.randint(10, 40)), file=out)
