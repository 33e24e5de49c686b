"""Rules as a function of batches of arrays: what NumPy, PyTorch and JAX share, and NumPy's own."""

import secrets
from collections.abc import Mapping, Sequence
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from ._native import Algorithm, Error, Kernel, Model

Array = TypeVar("Array")
Floats = NDArray[np.floating[Any]]

# Whether each name of a semiring stands for the best derivation.
_SEMIRINGS = {"inside": False, "log": False, "viterbi": True}


class BatchError(Error, ValueError):
    """Arrays that do not fit the rules. It names the relation, the axis and the example."""


class Call(NamedTuple):
    """What the kernel is to do with a list of floats and a list of integers.

    Let `s` be an array for each of `names`, and `v` a number for each example.

    | operation             | takes     | gives                                      |
    | --------------------- | --------- | ------------------------------------------ |
    | `value`, `entropy`    | `s`       | `v`                                        |
    | `marginals`           | `s [v]`   | `s`, with the examples weighted by `v`     |
    | `marginals_and_value` | `s`       | `s v`                                      |
    | `entropy_gradient`    | `s [v]`   | `s`, weighted likewise                     |
    | `slopes`              | `s s [v]` | `s v`: of the marginals, and of the values |
    | `kl`                  | `s s`     | `v`                                        |
    | `kl_gradient`         | `s s [v]` | `s s`                                      |
    | `k_best`              | `s`       | `s v`, each with a first axis of `number`  |
    | `sample`              | `s`       | `s` likewise; the last integer is the seed |
    """

    operation: str
    names: tuple[str, ...]
    integer_names: tuple[str, ...]
    number: int = 0
    is_viterbi: bool = False
    # Whether the parameters too have an axis for the examples.
    shares_nothing: bool = False

    def shapes(self, floats: Sequence[Any], integers: Sequence[Any]) -> list[tuple[int, ...]]:
        """Those of its results. The first array of floats is no parameter, if any is not."""
        arrays = [tuple(it.shape) for it in floats[: len(self.names)]]
        batched = [*integers[: len(self.integer_names)], *floats]
        numbers = [tuple(batched[0].shape[:1]) if batched else (0,)]
        if self.operation in ("k_best", "sample"):
            stacked = arrays + numbers if self.operation == "k_best" else arrays
            return [(self.number, *shape) for shape in stacked]
        others = {"slopes": arrays + numbers, "kl_gradient": arrays + arrays}
        if self.operation in ("marginals", "entropy_gradient"):
            return arrays
        return others.get(self.operation, numbers)


def _plain(given: Any, dtype: type[np.generic]) -> NDArray[Any]:
    array = np.asarray(given, dtype, order="C")
    return array if array.flags.aligned else array.copy()


def run(
    kernel: Kernel,
    call: Call,
    floats: Sequence[Any],
    integers: Sequence[Any],
    threads: int | None,
) -> list[Floats]:
    """Calls the kernel on whatever NumPy can view. The floats all have one type."""
    is_single = bool(floats) and floats[0].dtype == np.float32
    floats = [_plain(it, np.float32 if is_single else np.float64) for it in floats]
    return kernel.run(call, floats, [_plain(it, np.int64) for it in integers], is_single, threads)


def check_kind(name: str, dtype: Any, kinds: str) -> None:
    """That an array's type is of one of these kinds, by NumPy's letters for them."""
    if np.dtype(dtype).kind not in kinds:
        raise wrong_type(name, dtype, "log weights" if "f" in kinds else "integers")


def wrong_type(name: str, dtype: Any, wanted: str) -> BatchError:
    return BatchError(f"`{name}` takes {wanted}, not {dtype}")


class BaseLayer(Generic[Array]):
    """The methods of every layer. Each keyword is a relation of the rules.

    | relation                              | its array                                       |
    | ------------------------------------- | ----------------------------------------------- |
    | from `input facts`, `arcs` or `spans` | log weights, by example and then by argument    |
    | a parameter                           | log weights by argument, which the batch shares |
    | the words of `input tokens`           | integers, by example and position               |
    | a sentence's end, or `input length`   | the length of each example                      |
    """

    def _load(self, algorithm: Algorithm | str, model: Model | None, semiring: str) -> None:
        if semiring not in _SEMIRINGS:
            raise ValueError(f"the semiring is one of {', '.join(_SEMIRINGS)}, not `{semiring}`")
        self._kernel = Kernel(algorithm, model)
        self._is_viterbi = _SEMIRINGS[semiring]
        self._integer_names, self._parameter_names = map(tuple, self._kernel.keywords())

    def _floats(self, given: Sequence[tuple[str, Any]]) -> list[Array]:
        """The framework's arrays, all of float32 or all of float64."""
        raise NotImplementedError

    def _integers(self, name: str, given: Any) -> Any:
        raise NotImplementedError

    def _seed(self) -> Any:
        return secrets.randbits(63)

    def _evaluate(self, call: Call, floats: list[Array], integers: list[Any]) -> Sequence[Array]:
        raise NotImplementedError

    def _call(
        self,
        operation: str,
        arrays: Mapping[str, Any],
        is_viterbi: bool = False,
        number: int = 0,
        other: Mapping[str, Any] | None = None,
        seed: Any = None,
    ) -> tuple[tuple[str, ...], Sequence[Array]]:
        """The names of the log weights, and the results."""
        integer_names = tuple([it for it in arrays if it in self._integer_names])
        shared = [it for it in arrays if it in self._parameter_names]
        names = (*[it for it in arrays if it not in integer_names and it not in shared], *shared)
        given = [(it, arrays[it]) for it in names]
        if other is not None:
            for name in other:
                if name not in names:
                    raise BatchError(f"`{name}` is not among the log weights of the batch")
            given += [(it, other.get(it, arrays[it])) for it in names]
        integers = [self._integers(it, arrays[it]) for it in integer_names]
        if operation == "sample":
            integers.append(self._integers("seed", self._seed() if seed is None else seed))
        if operation in ("k_best", "sample") and number < 1:
            raise ValueError(f"ask for at least one derivation, not {number}")
        call = Call(operation, names, integer_names, number, is_viterbi)
        return names, self._evaluate(call, self._floats(given), integers)

    def value(self, /, **arrays: Any) -> Array:
        """The log partition function of each example, or its best score under `viterbi`."""
        return self._call("value", arrays, self._is_viterbi)[1][0]

    def marginals(self, /, **arrays: Any) -> dict[str, Array]:
        """The derivative of the values' sum by each array: how often each element is used."""
        return dict(zip(*self._call("marginals", arrays, self._is_viterbi), strict=True))

    def best_score(self, /, **arrays: Any) -> Array:
        """The score of each example's best derivation."""
        return self._call("value", arrays, True)[1][0]

    def best(self, /, **arrays: Any) -> dict[str, Array]:
        """How often the best derivations use each element of each array."""
        return dict(zip(*self._call("marginals", arrays, True), strict=True))

    def k_best(self, k: int, /, **arrays: Any) -> tuple[Array, dict[str, Array]]:
        """The scores and the uses of the `k` best derivations, with a first axis for the rank."""
        names, results = self._call("k_best", arrays, number=k)
        return results[-1], dict(zip(names, results[:-1], strict=True))

    def sample(self, count: int = 1, /, *, seed: Any = None, **arrays: Any) -> dict[str, Array]:
        """The uses of derivations that are drawn by their weights, with a first axis for those."""
        return dict(zip(*self._call("sample", arrays, number=count, seed=seed), strict=True))

    def entropy(self, /, **arrays: Any) -> Array:
        """The entropy of each example's derivations, in nats."""
        return self._call("entropy", arrays)[1][0]

    def kl(self, other: Mapping[str, Any], /, **arrays: Any) -> Array:
        """KL(p || q), where p has these arrays and q has the `other` ones in their places."""
        return self._call("kl", arrays, other=other)[1][0]


class Layer(BaseLayer[Floats]):
    """Rules as a function of NumPy's arrays. It runs on `threads`, or else on every core."""

    def __init__(
        self,
        algorithm: Algorithm | str,
        model: Model | None = None,
        semiring: str = "inside",
        threads: int | None = None,
    ) -> None:
        self._load(algorithm, model, semiring)
        self._threads = threads

    def __call__(self, /, **arrays: Any) -> Floats:
        """See `value`."""
        return self.value(**arrays)

    def is_compiled(self, /, **arrays: Any) -> bool:
        """Whether such arrays go straight into compiled loops. If not, the layer is far slower."""
        return bool(self._call("is_compiled", arrays)[1][0][0])

    def _floats(self, given: Sequence[tuple[str, Any]]) -> list[Floats]:
        arrays = []
        for name, array in given:
            if np.ma.is_masked(array):
                raise BatchError(f"`{name}` is masked; say what the masked ones are, with `filled`")
            arrays.append(np.asarray(array))
            check_kind(name, arrays[-1].dtype, "fiu")
        are_single = all(it.dtype.kind == "f" and it.dtype.itemsize <= 4 for it in arrays)
        return [it.astype(np.float32 if are_single else np.float64, copy=False) for it in arrays]

    def _integers(self, name: str, given: Any) -> NDArray[Any]:
        array = np.asarray(given)
        if array.size:
            check_kind(name, array.dtype, "iu")
        return array

    def _evaluate(self, call: Call, floats: list[Floats], integers: list[Any]) -> list[Floats]:
        return run(self._kernel, call, floats, integers, self._threads)
