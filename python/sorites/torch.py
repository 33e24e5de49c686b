"""Rules as a differentiable module of PyTorch."""

import itertools
import weakref
from collections.abc import Sequence
from typing import Any

import torch
from torch import Tensor

from ._native import Algorithm, Kernel, Model
from .layer import BaseLayer, Call, run, wrong_type

__all__ = ["Layer"]

# The operation that takes the gradients of another's results back to its arguments.
_BACKWARD = {
    "value": "marginals",
    "marginals": "slopes",
    "entropy": "entropy_gradient",
    "kl": "kl_gradient",
}

# Between these sizes, multiplying the marginals by their weights is quicker than a second parse.
_FEW_ELEMENTS, _MANY_ELEMENTS = 1 << 8, 1 << 22

# A compiled graph holds only numbers and strings, so it knows a kernel by its number here.
_KERNELS: "weakref.WeakValueDictionary[int, Kernel]" = weakref.WeakValueDictionary()
_NUMBERS = itertools.count()


def _run(
    kernel: Kernel, call: Call, floats: Sequence[Tensor], integers: Sequence[Tensor]
) -> list[Tensor]:
    arrays = [[it.numpy(force=True) for it in tensors] for tensors in (floats, integers)]
    results = run(kernel, call, arrays[0], arrays[1], torch.get_num_threads())
    tensors = [torch.from_numpy(it) for it in results]
    return tensors if not floats or floats[0].is_cpu else [t.to(floats[0].device) for t in tensors]


def _backward(
    call: Call, floats: Sequence[Tensor], gradients: Sequence[Tensor]
) -> tuple[Call, list[Tensor]]:
    """The call whose first results are the gradients of the `floats`, and its own floats."""
    if call.operation not in _BACKWARD:
        raise RuntimeError(
            "a layer has two derivatives of its value, and one of its marginals, entropy and kl"
        )
    count = len(call.names) * (2 if call.operation == "kl" else 1)
    arguments = [*floats[:count], *gradients, *floats[count:]]
    return call._replace(operation=_BACKWARD[call.operation]), arguments


class _Apply(torch.autograd.Function):
    @staticmethod
    def forward(ctx: Any, job: tuple[Kernel, Call, int], *tensors: Tensor) -> tuple[Tensor, ...]:
        """The last part of the job says how many of the tensors are floats."""
        ctx.job = kernel, call, count = job
        ctx.save_for_backward(*tensors)
        return tuple(_run(kernel, call, tensors[:count], tensors[count:]))

    @staticmethod
    def backward(ctx: Any, *gradients: Tensor) -> tuple[Tensor | None, ...]:
        (kernel, call, count), tensors = ctx.job, ctx.saved_tensors
        results = _eagerly(kernel, *_backward(call, tensors[:count], gradients), tensors[count:])
        return None, *results[:count], *[None] * (len(tensors) - count)


class _Value(torch.autograd.Function):
    """The value, with its marginals found at once. The backward pass then fills no chart again."""

    @staticmethod
    def forward(ctx: Any, job: tuple[Kernel, Call, int], *tensors: Tensor) -> tuple[Tensor]:
        ctx.job = kernel, call, count = job
        ctx.save_for_backward(*tensors)
        both = Call("marginals_and_value", *call[1:])
        *ctx.marginals, value = _run(kernel, both, tensors[:count], tensors[count:])
        ctx.has_derivation = value > -torch.inf
        return (value,)

    @staticmethod
    def backward(ctx: Any, *gradients: Tensor) -> tuple[Tensor | None, ...]:
        if torch.is_grad_enabled():
            return _Apply.backward(ctx, *gradients)
        # An example with no derivation may well get an infinite gradient.
        weights = gradients[0].where(ctx.has_derivation, 0)
        products = [_times(it, weights.view(-1, *[1] * (it.dim() - 1))) for it in ctx.marginals]
        return None, *products, *[None] * (len(ctx.needs_input_grad) - len(products) - 1)


def _times(a: Tensor, b: Tensor) -> Tensor:
    """PyTorch would wait for its own threads, which the layer's have just put off their cores."""
    return torch.from_numpy(a.numpy() * b.numpy(force=True)) if a.is_cpu else a * b


def _eagerly(
    kernel: Kernel,
    call: Call,
    floats: Sequence[Tensor],
    integers: Sequence[Tensor],
    function: type[torch.autograd.Function] = _Apply,
) -> Sequence[Tensor]:
    if not (torch.is_grad_enabled() and any(it.requires_grad for it in floats)):
        return _run(kernel, call, floats, integers)
    results: Sequence[Tensor] = function.apply((kernel, call, len(floats)), *floats, *integers)
    return results


def _packed(call: Call) -> str:
    fields = call.operation, str(int(call.is_viterbi)), "\t".join(call.names)
    return "\n".join([*fields, "\t".join(call.integer_names)])


def _unpacked(text: str, number: int) -> Call:
    operation, is_viterbi, *lists = text.split("\n")
    names, integer_names = (tuple(it.split("\t")) if it else () for it in lists)
    return Call(operation, names, integer_names, number, is_viterbi == "1")


@torch.library.custom_op("sorites::layer", mutates_args=())
def _operator(
    floats: list[Tensor], integers: list[Tensor], kernel: int, call: str, number: int
) -> list[Tensor]:
    """What `torch.compile` sees. It costs more for each call than `_Apply` does."""
    return _run(_KERNELS[kernel], _unpacked(call, number), floats, integers)


@_operator.register_fake
def _empty_results(
    floats: list[Tensor], integers: list[Tensor], kernel: int, call: str, number: int
) -> list[Tensor]:
    like = floats[0] if floats else torch.empty((), dtype=torch.float64)
    return [like.new_empty(shape) for shape in _unpacked(call, number).shapes(floats, integers)]


def _keep(ctx: Any, inputs: tuple[Any, ...], output: list[Tensor]) -> None:
    floats, integers, ctx.kernel, ctx.call, _ = inputs
    ctx.count = len(floats)
    ctx.save_for_backward(*floats, *integers)


def _differentiate(ctx: Any, gradients: list[Tensor]) -> tuple[Any, ...]:
    floats, integers = ctx.saved_tensors[: ctx.count], list(ctx.saved_tensors[ctx.count :])
    call, arguments = _backward(_unpacked(ctx.call, 0), floats, gradients)
    results = _operator(arguments, integers, ctx.kernel, _packed(call), 0)
    return results[: ctx.count], [None] * len(integers), None, None, None


_operator.register_autograd(_differentiate, setup_context=_keep)


class Layer(torch.nn.Module, BaseLayer[Tensor]):
    """Rules as a function of tensors.

    It computes on the CPU, on as many threads as PyTorch does. Results go to the device of the
    log weights.
    """

    def __init__(
        self, algorithm: Algorithm | str, model: Model | None = None, semiring: str = "inside"
    ) -> None:
        super().__init__()
        self._load(algorithm, model, semiring)
        self._register()

    def _register(self) -> None:
        self._number = next(_NUMBERS)
        _KERNELS[self._number] = self._kernel

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        self._register()

    def forward(self, /, **arrays: Any) -> Tensor:
        """See `value`."""
        return self.value(**arrays)

    def _floats(self, given: Sequence[tuple[str, Any]]) -> list[Tensor]:
        tensors = [it if isinstance(it, Tensor) else torch.as_tensor(it) for _, it in given]
        dtype = torch.float32
        for (name, _), tensor in zip(given, tensors, strict=True):
            if tensor.is_complex() or tensor.dtype == torch.bool:
                raise wrong_type(name, tensor.dtype, "log weights")
            dtype = torch.float64 if tensor.dtype == torch.float64 else dtype
        return [it if it.dtype == dtype else it.to(dtype) for it in tensors]

    def _integers(self, name: str, given: Any) -> Tensor:
        tensor = given if isinstance(given, Tensor) else torch.as_tensor(given)
        is_other = tensor.is_floating_point() or tensor.is_complex() or tensor.dtype == torch.bool
        if is_other and tensor.numel():
            raise wrong_type(name, tensor.dtype, "integers")
        return tensor

    def _seed(self) -> Tensor:
        return torch.randint(2**62, ())

    def _evaluate(self, call: Call, floats: list[Tensor], integers: list[Any]) -> Sequence[Tensor]:
        if call.operation in ("k_best", "sample"):
            floats = [it.detach() for it in floats]
        if not torch.compiler.is_compiling():
            # The marginals of a parameter are added up, so they wait for the examples' weights.
            is_early = (
                call.operation == "value"
                and _FEW_ELEMENTS < sum([it.numel() for it in floats]) < _MANY_ELEMENTS
                and call.names[-1] not in self._parameter_names
            )
            return _eagerly(self._kernel, call, floats, integers, _Value if is_early else _Apply)
        results: list[Tensor] = _operator(
            floats, integers, self._number, _packed(call), call.number
        )
        return results
