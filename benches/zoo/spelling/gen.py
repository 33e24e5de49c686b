"""Writes DIR/model.facts and DIR/input.txt.

They hold a trie of 2,000 words, and words with a typing error or two.
"""

import random
import sys

random.seed(1996)
letters = "etaoinshrdlu"
words = [random.choices(letters, k=random.randint(4, 10)) for _ in range(2000)]
arcs: dict[tuple[int, str], int] = {}
finals = set()
for word in words:
    node = 0
    for letter in word:
        node = arcs.setdefault((node, letter), len(arcs) + 1)
    finals.add(node)
with open(sys.argv[1] + "/model.facts", "w") as out:
    print("replace = 0.02. drop = 0.01. add = 0.03.", file=out)
    for (node, letter), child in arcs.items():
        print(f'arc({node}, "{letter}", {child}).', file=out)
    for node in sorted(finals):
        print(f"final({node}).", file=out)
with open(sys.argv[1] + "/input.txt", "w") as out:
    for word in words:
        print(*(it if random.random() < 0.8 else random.choice(letters) for it in word), file=out)
