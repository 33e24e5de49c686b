"""NLTK reads the grammar that the command reads off a treebank.

This runs the command that `cargo test --workspace` has built.
"""

import math
import os
import subprocess
from pathlib import Path

import nltk
import pytest

from sorites import Model, Parser


@pytest.mark.skipif("SORITES_DATA" not in os.environ, reason="needs SORITES_DATA")
def test_nltk_gives_the_same_best_weights_under_an_induced_grammar(root, tmp_path):
    gum, path = Path(os.environ["SORITES_DATA"]) / "gum", tmp_path / "gum.pcfg"
    command = root / "target/debug/sorites"
    subprocess.run([command, "induce", gum / "train.ptb", "--nltk", "-o", path], check=True)
    grammar = nltk.PCFG.fromstring(path.read_text())
    words = {word for it in grammar.productions() for word in it.rhs() if isinstance(word, str)}
    sentences = (line.split() for line in (gum / "test.txt").read_text().splitlines())
    short = [it for it in sentences if 3 <= len(it) <= 4 and words.issuperset(it)][:10]
    assert len(short) == 10
    own, peer = Parser("cky", Model.read(path)), nltk.ViterbiParser(grammar, max_time=None)
    for sentence in short:
        [expected] = peer.parse(sentence)
        assert own.parse(sentence).log_weight == pytest.approx(math.log(expected.prob()))
