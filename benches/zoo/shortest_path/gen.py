"""Writes DIR/model.facts and DIR/input.txt.

They hold a graph of 20,000 nodes and 100,000 edges, and 100 pairs of nodes.
"""

import math
import random
import sys

random.seed(5)
NODES = 20000
edges = {(a, (a + 1) % NODES) for a in range(NODES)}
while len(edges) < 100000:
    edges.add((random.randrange(NODES), random.randrange(NODES)))
with open(sys.argv[1] + "/model.facts", "w") as out:
    for a, b in sorted(edges):
        print(f'edge("{a}", "{b}") = {math.exp(-random.uniform(1, 10))!r}.', file=out)
with open(sys.argv[1] + "/input.txt", "w") as out:
    for _ in range(100):
        print(random.randrange(NODES), random.randrange(NODES), file=out)
