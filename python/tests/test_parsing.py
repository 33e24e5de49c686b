import doctest
import math
import pickle
import runpy
import sys
import threading
import time
from xml.etree import ElementTree

import nltk
import numpy as np
import pytest

import sorites
from sorites import Algorithm, Model, Parser

CATALAN = Model.from_text("S -> S S [0.4] | 'a' [0.6]")


def texts(picture):
    return [it.text for it in ElementTree.fromstring(picture) if it.tag.endswith("text")]


def test_weights_counts_and_lists_have_their_closed_forms(root):
    for algorithm in ["cky", Algorithm("earley"), Algorithm.read(root / "grammars/cky.rules")]:
        parser, each = Parser(algorithm, CATALAN), 0.4**3 * 0.6**4
        assert parser.log_weight("a a a a") == pytest.approx(math.log(5 * each))
        assert parser.count(["a"] * 40) == math.comb(78, 39) // 40
        best = parser.k_best("a a a a", 9)
        assert [it.log_weight for it in best] == pytest.approx([math.log(each)] * 5)
        assert len({str(it.tree) for it in best}) == 5
        assert parser.posteriors("a a a", "phrase")["phrase('S', 0, 2)"] == pytest.approx(0.5)
    assert Parser("cky", Model.from_text("S -> S | 'a'")).count("a") == math.inf


def test_a_batch_keeps_its_order_and_a_missing_parse_is_none():
    parser = Parser("cky", CATALAN)
    lengths = [1 + n % 5 for n in range(600)]
    found = parser.parse_many([*("a " * n for n in lengths), "A"], threads=2)
    assert [len(it.tree.words) for it in found[:-1]] == lengths
    assert found[-1] is None
    assert "in another case" in parser.why_no_parse("A")
    assert parser.why_no_parse("a") is None


def test_other_threads_run_while_one_parses():
    """With so long an interval, a thread gives way only where it releases the GIL. So this thread
    can stop the worker only if that happens in a parse, and the worker parses until it has."""
    parser, interval = Parser("cky", CATALAN), sys.getswitchinterval()
    stop, was_stopped, deadline = [], [], time.monotonic() + 60

    def work():
        while not stop and time.monotonic() < deadline:
            parser.log_weight(["a"] * 100)
        was_stopped.append(bool(stop))

    worker = threading.Thread(target=work)
    sys.setswitchinterval(1000)
    try:
        worker.start()
        stop.append(True)
    finally:
        sys.setswitchinterval(interval)
    worker.join()
    assert was_stopped == [True]


def test_nltk_grammars_go_in_and_its_trees_come_out(samples):
    grammar = nltk.PCFG.fromstring((samples / "cky.pcfg").read_text())
    for line in (samples / "cky.txt").read_text().splitlines():
        [expected] = nltk.ViterbiParser(grammar).parse(line.split())
        best = Parser("cky", grammar).parse(line)
        assert best.tree.to_nltk() == nltk.Tree.convert(expected)
        assert best.log_weight == pytest.approx(math.log(expected.prob()))


def test_awkward_symbols_stay_as_they_are():
    label, words = nltk.Nonterminal("it's"), ["(", '"', "\\", "a b", "<script>"]
    with pytest.warns(sorites.ModelWarning, match='can equal the word "a b"'):
        tree = Parser("cky", nltk.CFG(label, [nltk.Production(label, words)])).parse(words).tree
    assert tree.to_nltk() == nltk.Tree("it's", words)
    assert texts(tree._repr_svg_()) == ["it's", *words]


@pytest.mark.parametrize("algorithm", ["eisner", "brackets"])
def test_gradients_by_scores_equal_finite_differences(algorithm):
    parser, scores = Parser(algorithm), np.random.default_rng(1).normal(size=(5, 5))
    gradients = parser.gradients("a b c d", scores.astype(np.float32).T.copy().T)
    scores = scores.astype(np.float32).astype(float)
    for place in np.ndindex(5, 5):
        step = np.zeros((5, 5))
        step[place] = 1e-6
        above, below = (parser.log_weight("a b c d", scores + it) for it in (step, -step))
        assert gradients.scores[place] == pytest.approx((above - below) / 2e-6, abs=1e-7)


def test_weights_go_in_and_expected_counts_come_out():
    assert CATALAN.facts == ["rule('S', ['S', 'S'])", "rule('S', [\"a\"])", "start('S')"]
    gradients = Parser("cky", CATALAN.with_weights(np.array([2.5, 3, 1]))).gradients("a a a")
    assert gradients.log_weight == pytest.approx(math.log(2 * 2.5**2 * 3**3))
    assert gradients.facts == pytest.approx([2, 3, 1])
    assert CATALAN.weights.tolist() == [0.4, 0.6, 1]


def test_the_neural_example_learns_to_parse(root, capsys):
    runpy.run_path(root / "python/examples/neural_arcs.py", run_name="__main__")
    assert capsys.readouterr().out.endswith("otters eat the fish [2, 0, 4, 2]\n")


def test_alignments_have_links_and_draw_themselves():
    pairs = [("a heron", "un héron"), ("a fish", "un poisson"), (["the", "heron"], "le héron")]
    with pytest.warns(sorites.ModelWarning, match="pairs:4: the first side is empty"):
        found = sorites.align([*pairs, ("", "rien")])
    assert [str(it) for it in found] == ["0-0 1-1"] * 3 + [""]
    assert texts(found[0]._repr_svg_()) == ["a", "heron", "un", "héron"]
    best = Parser("edit_distance", Model.from_text("copy. substitute. delete. insert.")).parse(
        [["<"], ["&"]]
    )
    assert texts(best._repr_svg_()) == ["<", "&"]


def test_models_and_algorithms_pickle(samples, tmp_path):
    for name in ["cky.pcfg", "itg.itg", "xr.xrs", "wfst.fst", "tag.facts"]:
        model = Model.read(samples / name)
        model.write(tmp_path / "own")
        pickle.loads(pickle.dumps(model)).write(tmp_path / "copy")
        assert (tmp_path / "copy").read_text() == (tmp_path / "own").read_text()
    algorithm = pickle.loads(
        pickle.dumps(Algorithm.from_rules("goal += word(_, _, _).").with_beam(9))
    )
    assert Parser(algorithm).count("a b c") == 3


def test_a_pickle_holds_the_files_that_its_rules_include(tmp_path):
    (tmp_path / "main.rules").write_text('include "token.rules". goal += token * token.')
    (tmp_path / "token.rules").write_text("token += word(_, _, _). % No line break.")
    pickled = pickle.dumps(Algorithm.read(tmp_path / "main.rules"))
    (tmp_path / "token.rules").unlink()
    assert Parser(pickle.loads(pickled)).count("a b c") == 9
    with pytest.raises(sorites.RuleError, match="cannot read .*token.rules"):
        Algorithm.read(tmp_path / "main.rules")


def test_a_pickle_of_version_1_opens_and_a_cut_one_is_refused(root):
    model = pickle.loads((root / "tests/stored/model-1.pickle").read_bytes())
    assert model.facts == ['p(a, [-1, f("b")])', "q"]
    assert model.weights.tolist() == [0.25, 0]
    restore, (packed,) = model.__reduce__()
    for end in range(len(packed)):
        with pytest.raises(sorites.Error, match="cut short"):
            restore(packed[:end])


@pytest.mark.parametrize(
    ("action", "kind", "message"),
    [
        (
            lambda: Algorithm.from_rules("goal += p(X", "my.rules"),
            sorites.RuleError,
            "--> my.rules:1:",
        ),
        (lambda: Algorithm("ckyy"), ValueError, "is none of brackets"),
        (lambda: Model.from_text("S -> 'a' [0,5]"), sorites.Error, "<model>:1: .*decimal comma"),
        (lambda: Model.read("absent"), sorites.Error, "cannot read absent"),
        (lambda: CATALAN.with_weights([1, -1, 1]), ValueError, "not negative"),
        (lambda: Parser("cky", "grammar.pcfg"), TypeError, "see Model.read"),
        (lambda: Parser("eisner").parse(3), TypeError, "an input is"),
        (lambda: Parser("eisner").parse("a b", np.zeros((2, 2))), ValueError, r"shape \(3, 3\)"),
        (
            lambda: Parser("eisner").parse("a", np.full((2, 2), np.nan)),
            sorites.Error,
            "out of range",
        ),
        (lambda: Parser("cky", CATALAN).parse("a", np.zeros((2, 2))), ValueError, "input arcs"),
        (
            lambda: Parser("cky", CATALAN).parse_many(["a", "a ||| a"]),
            sorites.Error,
            r"inputs\[1\]",
        ),
        (lambda: Parser("cky", CATALAN).gradients("b"), sorites.Error, 'unknown word "b"'),
    ],
)
def test_errors_carry_their_diagnostics(action, kind, message):
    with pytest.raises(kind, match=message):
        action()


@pytest.mark.parametrize("name", ["reference/python", "reference/layers", "tutorials/from-nltk"])
def test_the_manual_and_the_docstring_are_true(root, monkeypatch, name):
    monkeypatch.chdir(root)
    page = (root / f"docs/{name}.md").read_text().replace("```", "\n")
    manual = doctest.DocTestParser().get_doctest(page, {}, name, None, 0)
    for outcome in [doctest.DocTestRunner().run(manual), doctest.testmod(sorites)]:
        assert outcome.attempted > 0 and outcome.failed == 0
