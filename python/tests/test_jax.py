"""`sorites.jax.Layer` against finite differences and the layer for NumPy."""

import numpy as np
import pytest

import sorites

jax = pytest.importorskip("jax")
check_grads = pytest.importorskip("jax.test_util").check_grads
jax.config.update("jax_enable_x64", True)

CHAIN = sorites.Algorithm.from_rules("""
input length(end).
input facts(emit/2).
path(Y, 1) += emit(0, Y).
path(Y, I + 1) += path(X, I) * transition(X, Y) * emit(I, Y).
goal += path(_, N) * end(N).
""")
RANDOM = np.random.default_rng(0)
EMIT, TRANSITION, END = RANDOM.normal(size=(2, 4, 3)), RANDOM.normal(size=(3, 3)), np.array([4, 2])
LAYER, REFERENCE = sorites.jax.Layer(CHAIN), sorites.Layer(CHAIN)


def of(method, *arguments):
    return lambda emit, transition: method(*arguments, emit=emit, transition=transition, end=END)


def assert_close(found, expected):
    jax.tree.map(lambda a, b: np.testing.assert_allclose(a, b, atol=1e-12), found, expected)


def test_the_value_has_two_derivatives_in_both_modes():
    check_grads(of(LAYER), (EMIT, TRANSITION), order=2)
    check_grads(jax.jit(of(LAYER)), (EMIT, TRANSITION), order=2)


@pytest.mark.parametrize("name", ["marginals", "entropy", "best_score", "kl"])
def test_the_other_results_have_one(name):
    def function(emit, transition):
        others = [{"emit": emit[::-1] * 2}] if name == "kl" else []
        return of(getattr(LAYER, name), *others)(emit, transition)

    check_grads(function, (EMIT, TRANSITION), order=1)


def test_a_third_derivative_is_refused():
    with pytest.raises(NotImplementedError, match="two derivatives"):
        check_grads(of(LAYER), (EMIT, TRANSITION), order=3, modes=["rev"])


def test_jit_changes_no_result():
    for name, arguments in [("value", []), ("marginals", []), ("best", []), ("k_best", [3])]:
        found = jax.jit(of(getattr(LAYER, name), *arguments))(EMIT, TRANSITION)
        assert_close(found, of(getattr(REFERENCE, name), *arguments)(EMIT, TRANSITION))
    arrays = {"emit": EMIT, "transition": TRANSITION, "end": END}
    found = jax.jit(lambda seed, arrays: LAYER.sample(4, seed=seed, **arrays))(5, arrays)
    assert_close(found, REFERENCE.sample(4, seed=5, **arrays))


def test_vmap_takes_each_batch_with_its_own_lengths():
    def total(emit, end):
        return LAYER(emit=emit, transition=TRANSITION, end=end).sum()

    emits, ends = np.stack([EMIT, EMIT * 2]), np.stack([END, END[::-1]])
    found = jax.jit(jax.vmap(jax.grad(total)))(emits, ends)
    for own, emit, end in zip(found, emits, ends, strict=True):
        assert_close(own, REFERENCE.marginals(emit=emit, transition=TRANSITION, end=end)["emit"])


def test_single_precision_stays_single_and_bad_arrays_are_named():
    assert jax.jit(of(LAYER))(np.float32(EMIT), np.float32(TRANSITION)).dtype == np.float32
    with pytest.raises(sorites.BatchError, match="axis 1 of `emit` has 3 entries"):
        of(LAYER)(EMIT[:, :3], TRANSITION)
