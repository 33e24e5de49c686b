"""Writes DIR/model.facts and DIR/input.txt.

A map has 300 cities, and each tour takes in 200 of them.
"""

import random
import sys

random.seed(1990)
cities = sorted((random.random(), random.random()) for _ in range(300))
with open(sys.argv[1] + "/model.facts", "w") as out:
    for a, (x, y) in enumerate(cities):
        for b, (u, v) in enumerate(cities[a + 1 :], a + 1):
            print(
                f'distance("c{a}", "c{b}") = {((x - u) ** 2 + (y - v) ** 2) ** 0.5:.5f}.', file=out
            )
with open(sys.argv[1] + "/input.txt", "w") as out:
    for _ in range(10000):
        print(*(f"c{city}" for city in sorted(random.sample(range(300), 200))), file=out)
