"""Writes DIR/model.facts and DIR/input.txt.

The panel has 200 haplotypes of 300 sites, and each line is a mosaic of them.
"""

import random
import sys

random.seed(2003)
panel = [random.choices("AG", k=300) for _ in range(200)]
with open(sys.argv[1] + "/model.facts", "w") as out:
    print("stay = 0.98. jump = 0.02.", file=out)
    for a in "AG":
        for b in "AG":
            print(f'mutate("{a}", "{b}") = {0.99 if a == b else 0.01}.', file=out)
    for source, alleles in enumerate(panel):
        print(f"prior(h{source}) = 0.005.", file=out)
        for site, allele in enumerate(alleles):
            print(f'panel(h{source}, {site}, "{allele}") = 1.', file=out)
with open(sys.argv[1] + "/input.txt", "w") as out:
    for _ in range(5000):
        sources = random.choices(panel, k=6)
        print(*(sources[site // 50][site] for site in range(300)), file=out)
