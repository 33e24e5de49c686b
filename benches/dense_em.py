"""Times an E-step on a dense random grammar against torch-struct, in turn, on one thread.

Needs `torch` and `torch-struct`, and a release build of `sorites`.
"""

import json
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

import torch
import torch_struct

NONTERMINALS, PRETERMINALS, WORDS = 30, 60, 100
SENTENCES, LENGTH = 64, 20
BATCHES = (1, 2, 8)
ROUNDS = 5
SORITES = Path(__file__).parent.parent / "target/release/sorites"


def distributions(rows: int, columns: int) -> torch.Tensor:
    return torch.rand(rows, columns, dtype=torch.float64).softmax(-1)


def facts(roots: torch.Tensor, rules: torch.Tensor, emissions: torch.Tensor) -> str:
    symbols = NONTERMINALS + PRETERMINALS
    lines = [f"start(x{x}) = {weight!r}." for x, weight in enumerate(roots[0].tolist())]
    for x, row in enumerate(rules.tolist()):
        for pair, weight in enumerate(row):
            lines.append(f"rule(x{x}, [x{pair // symbols}, x{pair % symbols}]) = {weight!r}.")
    for x, row in enumerate(emissions.tolist(), NONTERMINALS):
        lines += [f'rule(x{x}, ["w{word}"]) = {weight!r}.' for word, weight in enumerate(row)]
    return "\n".join(lines)


def time_sorites(model: Path, corpus: Path) -> tuple[float, float]:
    """Returns the seconds of a whole iteration, and the log likelihood before the first."""
    options = ["--output", "/dev/null", "--iterations", "2", "--threads", "1", "--json"]
    command = [str(SORITES), "train", "cky", "--model", str(model), str(corpus), *options]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        (start, first), (end, _) = [(time.perf_counter(), line) for line in process.stdout or []]
    return end - start, json.loads(first)["log_likelihood"]


def time_torch(
    roots: torch.Tensor, rules: torch.Tensor, terms: torch.Tensor, batch: int
) -> tuple[float, float]:
    """Returns the seconds of the inside and the backward pass, and the log likelihood."""
    symbols = NONTERMINALS + PRETERMINALS
    log_roots = roots.log().float().requires_grad_()
    log_rules = rules.log().float().view(1, NONTERMINALS, symbols, symbols).requires_grad_()
    start, total = time.perf_counter(), 0.0
    for part in terms.log().float().split(batch):
        scores = (part.clone(), log_rules.expand(batch, -1, -1, -1), log_roots.expand(batch, -1))
        likelihood = torch_struct.CKY().sum(scores).sum()
        likelihood.backward()
        total += likelihood.item()
    return time.perf_counter() - start, total


def main() -> None:
    torch.manual_seed(0)
    torch.set_num_threads(1)
    roots = distributions(1, NONTERMINALS)
    rules = distributions(NONTERMINALS, (NONTERMINALS + PRETERMINALS) ** 2)
    emissions = distributions(PRETERMINALS, WORDS)
    sentences = torch.randint(WORDS, (SENTENCES, LENGTH))
    with tempfile.TemporaryDirectory() as folder:
        model, corpus = Path(folder, "dense.facts"), Path(folder, "corpus.txt")
        model.write_text(facts(roots, rules, emissions))
        corpus.write_text("\n".join(" ".join(f"w{w}" for w in s) for s in sentences.tolist()))
        rounds = []
        for _ in range(ROUNDS):
            ours, expected = time_sorites(model, corpus)
            theirs, found = min(
                time_torch(roots, rules, emissions.T[sentences], b) for b in BATCHES
            )
            if abs(found / expected - 1) > 1e-5:
                raise SystemExit(f"the likelihoods differ: {expected} and {found}")
            rounds.append((ours, theirs, theirs / ours))
    ours, theirs, ratio = (statistics.median(column) for column in zip(*rounds, strict=True))
    print(f"sorites {ours:.2f} s, torch-struct {theirs:.2f} s, {ratio:.1f} times as fast")


if __name__ == "__main__":
    main()
