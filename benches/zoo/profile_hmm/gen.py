"""Writes DIR/model.facts and DIR/input.txt: a profile of 200 columns, and proteins of 250."""

import random
import sys

random.seed(1994)
LETTERS = "ACDEFGHIKLMNPQRSTVWY"
COLUMNS = 200
MOVES = {
    "match_match": 0.9,
    "insert_match": 0.6,
    "delete_match": 0.6,
    "match_insert": 0.05,
    "insert_insert": 0.4,
    "match_delete": 0.05,
    "delete_delete": 0.4,
}
with open(sys.argv[1] + "/model.facts", "w") as out:
    print(f"last({COLUMNS}).", file=out)
    for a in LETTERS:
        print(f'background("{a}") = {random.uniform(0.02, 0.08):.6f}.', file=out)
        for k in range(1, COLUMNS + 1):
            print(f'emit({k}, "{a}") = {random.uniform(0.1, 0.7) ** 3:.6f}.', file=out)
    for name, usual in MOVES.items():
        for k in range(COLUMNS + (not name.endswith("delete"))):
            print(f"{name}({k}) = {usual * random.uniform(0.8, 1):.6f}.", file=out)
with open(sys.argv[1] + "/input.txt", "w") as out:
    for _ in range(2000):
        print(*random.choices(LETTERS, k=random.randint(200, 300)), file=out)
