"""Rules as a differentiable function of JAX.

JAX derives its backward passes by transposing linear maps. So each example gets a copy of the
parameters here, and a tangent is then a plain product with that example's gradient.
"""

from collections.abc import Sequence
from functools import partial
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from ._native import Algorithm, Kernel, Model
from .layer import BaseLayer, Call, check_kind, run, wrong_type

__all__ = ["Layer"]

Arrays = list[Array]

_GRADIENTS = {"value": "marginals", "entropy": "entropy_gradient", "kl": "kl_gradient"}


def _run(kernel: Kernel, call: Call, floats: Arrays, integers: Arrays) -> Arrays:
    """Outside a transformation it calls the kernel at once, so that an error is raised as it is."""
    dtype = floats[0].dtype if floats else jnp.result_type(float)

    def on_host(floats: Sequence[Any], integers: Sequence[Any]) -> list[Any]:
        return [it.astype(dtype, copy=False) for it in run(kernel, call, floats, integers, None)]

    if not any(isinstance(it, jax.core.Tracer) for it in floats + integers):
        return [jnp.asarray(it) for it in on_host(floats, integers)]
    shapes = [jax.ShapeDtypeStruct(it, dtype) for it in call.shapes(floats, integers)]
    return list(jax.pure_callback(on_host, shapes, floats, integers, vmap_method="sequential"))


@partial(jax.custom_jvp, nondiff_argnums=(0, 1))
def _apply(kernel: Kernel, call: Call, floats: Arrays, integers: Arrays) -> Arrays:
    return _run(kernel, call, floats, integers)


@jax.custom_jvp
def _last_derivative(floats: Arrays) -> Arrays:
    """The same arrays, but differentiating by them is an error."""
    return floats


@_last_derivative.defjvp
def _refuse(primals: Any, tangents: Any) -> Any:
    raise NotImplementedError(
        "a layer has two derivatives of its value, and one of its marginals, entropy and kl"
    )


@_apply.defjvp
def _tangents(kernel: Kernel, call: Call, primals: Any, tangents: Any) -> tuple[Arrays, Arrays]:
    (floats, integers), direction = primals, tangents[0]
    results = _apply(kernel, call, floats, integers)
    if call.operation == "marginals":
        slopes, floats = call._replace(operation="slopes"), _last_derivative(floats)

        def times_hessian(_: Any, direction: Arrays) -> Arrays:
            return _run(kernel, slopes, floats + direction, integers)[:-1]

        # This is how JAX can be told that a function of its host is linear and its own transpose.
        linear = partial(jax.lax.custom_linear_solve, solve=times_hessian, symmetric=True)
        return results, linear(lambda it: it, direction)
    if call.operation not in _GRADIENTS:
        _refuse(primals, tangents)
    gradients = _apply(
        kernel, call._replace(operation=_GRADIENTS[call.operation]), floats, integers
    )
    products = (g * t for g, t in zip(gradients, direction, strict=True))
    sums = (it.sum(axis=tuple(range(1, it.ndim))) for it in products)
    return results, [sum(sums, jnp.zeros_like(results[0]))]


class Layer(BaseLayer[Array]):
    """Rules as a function of JAX's arrays, for `jit`, `grad` and `vmap`. It computes on the CPU."""

    def __init__(
        self, algorithm: Algorithm | str, model: Model | None = None, semiring: str = "inside"
    ) -> None:
        self._load(algorithm, model, semiring)

    def __call__(self, /, **arrays: Any) -> Array:
        """See `value`."""
        return self.value(**arrays)

    def _floats(self, given: Sequence[tuple[str, Any]]) -> Arrays:
        arrays = [jnp.asarray(it) for _, it in given]
        for (name, _), array in zip(given, arrays, strict=True):
            if jnp.iscomplexobj(array) or array.dtype == bool:
                raise wrong_type(name, array.dtype, "log weights")
        dtype = np.float64 if any(it.dtype == np.float64 for it in arrays) else np.float32
        return [it.astype(dtype) for it in arrays]

    def _integers(self, name: str, given: Any) -> Array:
        array = jnp.asarray(given)
        if array.size:
            check_kind(name, array.dtype, "iu")
        return array

    def _seed(self) -> Any:
        raise TypeError("JAX has no hidden source of randomness, so `sample` needs an integer seed")

    def _evaluate(self, call: Call, floats: Arrays, integers: Arrays) -> Arrays:
        if call.operation in ("k_best", "sample"):
            return _run(self._kernel, call, jax.lax.stop_gradient(floats), integers)
        if not any(isinstance(it, jax.core.Tracer) for it in floats):
            return _run(self._kernel, call, floats, integers)
        examples = call._replace(operation="value").shapes(floats, integers)[0]
        are_shared = [it in self._parameter_names for it in call.names]
        copies = [
            jnp.broadcast_to(it, examples + it.shape) if is_shared else it
            for it, is_shared in zip(floats, are_shared * 2, strict=False)
        ]
        results: Arrays = _apply(self._kernel, call._replace(shares_nothing=True), copies, integers)
        if call.operation != "marginals":
            return results
        pairs = zip(results, are_shared, strict=True)
        return [it.sum(axis=0) if is_shared else it for it, is_shared in pairs]
