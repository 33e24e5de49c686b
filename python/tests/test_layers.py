"""`sorites.Layer` against the enumeration of derivations. It needs neither PyTorch nor JAX."""

import copy
import itertools
import pickle
import subprocess
import sys

import numpy as np
import pytest
from scipy.special import logsumexp

import sorites

CHAIN = """
input length(end).
input facts(emit/2).
path(Y, 1) += emit(0, Y).
path(Y, I + 1) += path(X, I) * transition(X, Y) * emit(I, Y).
goal += path(_, N) * end(N).
"""
# The same weights, but with a negation that only the general engines can run.
GENERAL = CHAIN + "goal += path(Y, 1) for not emit(0, Y)."
LENGTHS = [4, 1, 3]


def layer_of(rules, **options):
    return sorites.Layer(sorites.Algorithm.from_rules(rules), **options)


def close(expected, tolerance=1e-9):
    return pytest.approx(np.asarray(expected), rel=tolerance, abs=tolerance)


def chain(seed=0, scale=1.0):
    random = np.random.default_rng(seed)
    emit = scale * random.normal(size=(3, 5, 3))
    for example, length in enumerate(LENGTHS):
        emit[example, length:] = np.nan
    return {"emit": emit, "transition": scale * random.normal(size=(3, 3)), "end": LENGTHS}


def paths(arrays, example):
    """The score of each path, and how often it uses each element."""
    scores, uses = [], []
    for tags in itertools.product(range(3), repeat=LENGTHS[example]):
        own = {"emit": np.zeros((3, 5, 3)), "transition": np.zeros((3, 3))}
        own["emit"][example, range(len(tags)), tags] = 1
        np.add.at(own["transition"], (tags[:-1], tags[1:]), 1) if len(tags) > 1 else None
        scores.append(sum((arrays[name][it > 0] * it[it > 0]).sum() for name, it in own.items()))
        uses.append(own)
    return np.array(scores), uses


def logarithms(arrays, example):
    scores = paths(arrays, example)[0]
    return scores - logsumexp(scores)


@pytest.fixture(params=[CHAIN, GENERAL], ids=["compiled", "general"])
def layer(request):
    layer = layer_of(request.param)
    assert layer.is_compiled(**chain()) == (request.param == CHAIN)
    return layer


@pytest.mark.parametrize("scale", [1, 30, 1000])
def test_values_and_marginals_are_those_of_all_paths(layer, scale):
    arrays = chain(scale=scale)
    all_paths = [paths(arrays, it) for it in range(3)]
    assert layer(**arrays) == close([logsumexp(scores) for scores, _ in all_paths])
    assert layer.best_score(**arrays) == close([scores.max() for scores, _ in all_paths])
    for name, found in layer.marginals(**arrays).items():
        expected = sum(
            np.exp(score - logsumexp(scores)) * own[name]
            for scores, uses in all_paths
            for score, own in zip(scores, uses, strict=True)
        )
        assert found == close(expected)


@pytest.mark.parametrize("offset", [-1000, 1000])
def test_an_offset_moves_the_value_and_no_marginal(offset):
    layer, arrays = layer_of(CHAIN), chain()
    moved = {**arrays, "emit": arrays["emit"] + offset, "transition": arrays["transition"] - 50}
    lengths = np.array(LENGTHS)
    assert layer(**moved) == close(layer(**arrays) + offset * lengths - 50 * (lengths - 1))
    assert layer.marginals(**moved)["emit"] == close(layer.marginals(**arrays)["emit"])
    assert layer.entropy(**moved) == close(layer.entropy(**arrays))


def test_the_k_best_are_the_heaviest_paths_in_order(layer):
    arrays = chain()
    scores, uses = layer.k_best(5, **arrays)
    for example in range(3):
        expected, own = paths(arrays, example)
        order = np.argsort(-expected)[:5]
        assert scores[: len(order), example] == close(expected[order])
        assert np.all(scores[len(order) :, example] == -np.inf)
        for rank, path in enumerate(order):
            assert np.array_equal(uses["emit"][rank, example], own[path]["emit"][example])
    assert np.array_equal(layer.best(**arrays)["emit"], uses["emit"][0])


def test_samples_follow_the_marginals_and_their_seed(layer):
    arrays = chain()
    samples = layer.sample(2000, seed=1, **arrays)["emit"]
    assert samples.mean(0) == pytest.approx(layer.marginals(**arrays)["emit"], abs=0.05)
    assert np.array_equal(samples[:9], layer.sample(9, seed=1, **arrays)["emit"])
    assert not np.array_equal(samples[:9], layer.sample(9, seed=2, **arrays)["emit"])


def test_entropy_and_divergence_follow_their_definitions(layer):
    p, q = chain(0), chain(1)
    logs = [(logarithms(p, it), logarithms(q, it)) for it in range(3)]
    assert layer.entropy(**p) == close([-(np.exp(a) * a).sum() for a, _ in logs])
    if layer.is_compiled(**p):
        other = {"emit": q["emit"], "transition": q["transition"]}
        assert layer.kl(other, **p) == close([(np.exp(a) * (a - b)).sum() for a, b in logs])
        other["emit"][0, 0, 0] = -np.inf
        assert list(np.isinf(layer.kl(other, **p))) == [True, False, False]


def test_a_model_gives_the_parameters_that_have_no_array():
    arrays = chain()
    facts = [
        f"transition({x}, {y}) = {np.exp(w)}." for (x, y), w in np.ndenumerate(arrays["transition"])
    ]
    layer = layer_of(CHAIN, model=sorites.Model.from_text("\n".join(facts)))
    own = {"emit": arrays["emit"], "end": LENGTHS}
    assert layer(**own) == close([logsumexp(paths(arrays, it)[0]) for it in range(3)])
    logs = [logarithms(arrays, it) for it in range(3)]
    assert layer.entropy(**own) == close([-(np.exp(it) * it).sum() for it in logs])
    assert layer(**chain(1)) == close([logsumexp(paths(chain(1), it)[0]) for it in range(3)])


def test_any_layout_and_either_precision_will_do():
    layer, arrays = layer_of(CHAIN), chain()
    expected, emit = layer.marginals(**arrays)["emit"], arrays["emit"]
    backwards, spaced = emit[:, ::-1].copy()[:, ::-1], np.repeat(emit, 2, axis=2)[:, :, ::2]
    for view in [np.asfortranarray(emit), backwards, spaced, emit.astype(">f8"), emit.tolist()]:
        assert np.array_equal(layer.marginals(**{**arrays, "emit": view})["emit"], expected)
    single = {name: np.float32(arrays[name]) for name in ["emit", "transition"]}
    found = layer.marginals(**single, end=np.uint8(LENGTHS))["emit"]
    assert found.dtype == np.float32 and found == close(expected, 1e-6)


def test_no_result_depends_on_the_number_of_threads():
    random = np.random.default_rng(0)
    arrays = {
        "emit": random.normal(size=(150, 9, 4)),
        "transition": random.normal(size=(4, 4)),
        "end": random.integers(0, 10, 150),
    }
    one, many = (layer_of(CHAIN, threads=it).marginals(**arrays) for it in [1, 3])
    assert all(np.array_equal(one[name], many[name]) for name in one)
    assert one["emit"].sum((1, 2)) == close(arrays["end"])


def test_an_example_with_no_derivation_leaves_the_others_alone(layer):
    arrays = chain()
    before = layer(**arrays), layer.marginals(**arrays)["emit"], layer.entropy(**arrays)
    arrays["emit"][0, 2] = [-np.inf, -1e30, -np.inf]
    after = layer(**arrays), layer.marginals(**arrays)["emit"], layer.entropy(**arrays)
    for old, new, expected in zip(before, after, [-np.inf, 0, 0], strict=True):
        assert np.all(new[0] == expected) and np.array_equal(new[1:], old[1:])
    assert not layer.best(**arrays)["emit"][0].any()
    assert not layer.sample(2, **arrays)["emit"][:, 0].any()


def test_an_empty_batch_has_empty_results(layer):
    arrays = {"emit": np.zeros((0, 5, 3)), "transition": np.zeros((3, 3)), "end": []}
    assert layer(**arrays).shape == (0,) and layer.marginals(**arrays)["emit"].shape == (0, 5, 3)


def with_nan(*index):
    emit = chain()["emit"]
    emit[index] = np.nan
    return emit


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"emit": None}, "`emit` is missing"),
        ({"transition": None}, "`transition` is missing"),
        ({"end": None}, "`end` is missing"),
        ({"emits": np.zeros(3)}, "no input named `emits`; they have emit, transition, end"),
        ({"emit": np.zeros((3, 5))}, r"`emit` has the shape \[3, 5\], but takes 3 axes"),
        ({"transition": np.zeros((3, 3, 3))}, "`transition` has the shape .* but takes 2 axes"),
        ({"emit": np.zeros((2, 5, 3))}, "`emit` has 2 examples along axis 0, but `end` has 3"),
        ({"end": [4, 1, 6]}, "axis 1 of `emit` has 5 entries, but example 2 has the length 6"),
        ({"end": [4, -1, 3]}, "`end` gives example 1 the length -1"),
        ({"end": [4.0, 1.0, 3.0]}, "`end` takes integers, not float64"),
        ({"emit": with_nan(2, 1, 0)}, "`emit` is NaN at .* 1 on axis 1, .* within example 2"),
        ({"transition": np.full((3, 3), np.inf)}, "`transition` is inf at 0 on axis 0"),
        ({"emit": np.zeros((3, 5, 3), complex)}, "`emit` takes log weights"),
    ],
)
def test_bad_arrays_are_named(changes, message):
    arrays = {name: it for name, it in {**chain(), **changes}.items() if it is not None}
    with pytest.raises(sorites.BatchError, match=message):
        layer_of(CHAIN)(**arrays)


def test_an_axis_that_leaves_no_derivation_is_to_blame():
    with pytest.raises(ValueError, match="axis 1 of `arc` has 3 entries, .* 1 .* needs 4"):
        sorites.Layer("eisner")(arc=np.zeros((2, 3, 3)), end=[2, 3])
    ctc = {"emit": np.zeros((1, 4, 3)), "frames": [4], "end": [2]}
    with pytest.raises(ValueError, match="axis 2 of `emit` has 3 entries, .* has the word 3"):
        sorites.Layer("ctc")(**ctc, target=[[1, 3]])
    with pytest.raises(ValueError, match="axis 1 of `target` has 1 entries, but example 0"):
        sorites.Layer("ctc")(**ctc, target=[[1]])


def test_a_transducer_never_reads_beyond_its_frames():
    """Two frames and one label have two alignments."""
    emit = np.full((1, 4, 3, 2), np.nan)
    emit[0, :2, :2] = 0
    found = sorites.Layer("rnnt")(emit=emit, target=[[1, -7]], frames=[2], end=[1])
    assert found == close([np.log(2)])


def test_a_layer_pickles_and_copies():
    layer = layer_of(CHAIN, semiring="viterbi")
    expected = [paths(chain(), it)[0].max() for it in range(3)]
    for other in [pickle.loads(pickle.dumps(layer)), copy.deepcopy(layer)]:
        assert other(**chain()) == close(expected)


def test_the_package_imports_no_framework_by_itself():
    code = "import sorites, sys; print({'torch', 'jax'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
