"""Signals, forks, pickles and arrays, as Python programs have them."""

import copy
import math
import multiprocessing
import os
import pickle
import signal
import threading

import numpy as np
import pytest

import sorites
from sorites import Model, Parser

CATALAN = Model.from_text("S -> S S [0.4] | 'a' [0.6]")
DENSE = Model.from_text(
    "\n".join(
        f"N{a} -> 'a' | " + " | ".join(f"N{b} N{c}" for b in range(20) for c in range(20))
        for a in range(20)
    )
)
# This takes hours under that grammar.
LONG = "a " * 3000


@pytest.mark.parametrize(
    "call",
    [
        lambda: Parser("cky", DENSE).log_weight(LONG),
        lambda: Parser("earley", DENSE).parse(LONG),
        lambda: Parser("cky", DENSE).parse_many([LONG] * 4),
        lambda: sorites.train("cky", [LONG], DENSE),
    ],
)
def test_ctrl_c_stops_a_long_call(call):
    timer = threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT])
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            timer.start()
            call()
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, earlier)
    assert Parser("cky", CATALAN).count("a a a") == 2


def work(parser):
    trained = sorites.train("cky", ["a a"], CATALAN, iterations=1)
    return parser.parse_many(["a a"])[0], trained


@pytest.mark.filterwarnings("ignore:.*fork")
@pytest.mark.parametrize("method", multiprocessing.get_all_start_methods())
def test_a_parser_goes_to_another_process_and_its_results_come_back(method):
    parser = Parser("cky", CATALAN)
    work(parser)
    with multiprocessing.get_context(method).Pool(1) as pool:
        best, trained = pool.apply_async(work, [parser]).get(120)
    assert str(best.tree) == "(S (S a) (S a))"
    assert best.log_weight == pytest.approx(math.log(0.4 * 0.6**2))
    assert trained.model.weights == pytest.approx([1 / 3, 2 / 3, 1])


@pytest.mark.parametrize("again", [copy.deepcopy, lambda it: pickle.loads(pickle.dumps(it))])
def test_parsers_and_results_pickle(again):
    assert again(Parser("cky", CATALAN, unknown="a")).count("b c d") == 2
    assert again(Parser("cky", CATALAN).parse("a a").tree).constituents[0] == ("S", 0, 2)
    scores = np.log([[1, 1, 3], [1, 1, 1], [1, 1, 1]])
    assert again(Parser("eisner").parse("a b", scores)).heads == [2, 0]
    assert again(Parser("eisner").gradients("a b", scores)).scores[0, 2] == pytest.approx(0.75)
    alignment = again(sorites.align([("A", "x"), ("a", "X")], lowercase=True)[0])
    assert (alignment.first, alignment.links) == (["A"], [(0, 0)])
    tiny = Model.from_text("start=S\n===== LEXICON =====\nS -> a -800")
    assert Parser("cky", again(tiny)).log_weight("a") == pytest.approx(-800)


def test_the_pickles_of_this_release_open(root):
    model, parser, best, gradients, alignment = pickle.loads(
        (root / "tests/stored/objects-1.pickle").read_bytes()
    )
    assert Parser("cky", model).log_weight("a") == pytest.approx(-800)
    assert (parser.count("a a a"), str(best.tree)) == (2, "(S (S a) (S a))")
    assert (gradients.facts.tolist(), alignment.links) == (pytest.approx([1, 2, 1]), [(0, 0)])


def test_an_array_may_have_any_layout_and_type():
    scores = np.array([[0, 1, 2], [0, 0, 3], [0, 5, 0]])
    expected = math.log(math.exp(1 + 3) + math.exp(2 + 5))
    fields = np.zeros((3, 3), [("flag", "u1"), ("score", "f8")])
    fields["score"] = scores
    for given in [
        scores.tolist(),
        fields["score"],
        scores[::-1, ::-1].astype(float).copy()[::-1, ::-1],
        np.asfortranarray(scores, float),
        np.ma.array(scores),
        *(scores.astype(it) for it in ["f2", ">f8", "g", "u1", object]),
    ]:
        assert Parser("eisner").log_weight("a b", given) == pytest.approx(expected)


def test_an_array_that_would_lose_something_is_refused():
    parser, scores = Parser("eisner"), np.zeros((3, 3))
    with pytest.raises(TypeError, match="real numbers"):
        parser.parse("a b", scores + 1j)
    with pytest.raises(ValueError, match="masked"):
        parser.parse("a b", np.ma.masked_equal(scores, 0))
    with pytest.raises(ValueError, match="finite"):
        CATALAN.with_weights([np.nan, 1, 1])
    scores[1, 2] = np.nan
    with pytest.raises(sorites.Error, match="1-2 is NaN"):
        parser.parse("a b", scores)


def test_a_score_that_masks_rules_its_arc_out():
    scores = np.zeros((3, 3))
    scores[1, 1], scores[1, 2] = np.nan, np.finfo(np.float32).min
    assert Parser("eisner").count("a b", scores) == 1


def test_a_corpus_may_be_read_only_once():
    trained = sorites.train("cky", iter(["a a", "a"]), CATALAN, iterations=3)
    assert trained.model.weights == pytest.approx([0.25, 0.75, 1])
    assert len(trained.log_likelihoods) == 3


def test_the_files_of_a_model_add_up(tmp_path):
    (tmp_path / "grammar").write_text("S -> N N")
    (tmp_path / "lexicon").write_text("N -> 'a'")
    assert Parser("cky", Model.read([tmp_path / "grammar", tmp_path / "lexicon"])).count("a a") == 1
