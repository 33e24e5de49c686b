"""Times layers against torch-struct, supar and `ctc_loss`, forwards and backwards together.

    python3 benches/layers.py [THREADS] [LAYER...]

Needs `sorites`, `torch`, `torch-struct` and `supar`. The contestants take turns, and their values
must agree. Peak memory is what one call adds to a process of its own, on Linux.
"""

import importlib.util
import statistics
import subprocess
import sys
import time
import types
from collections.abc import Callable
from pathlib import Path

import torch
import torch_struct
from torch import Tensor

import sorites.torch

ROUNDS = 7
# The arrays to differentiate by, and each way to get the values. Ours comes first.
Case = tuple[list[Tensor], dict[str, Callable[[], Tensor]]]

CHAIN = """input length(end).  input facts(emit/2).
path(Y, 1) += emit(0, Y).
path(Y, I + 1) += path(X, I) * transition(X, Y) * emit(I, Y).
goal += path(_, N) * end(N)."""
SEMI_MARKOV = """input length(end).  input facts(piece/3).
path(0, 0) += 1.
path(Y, J) += path(X, I) * transition(X, Y) * piece(I, J - I, Y) for I < J, J - I <= 8.
goal += path(_, N) * end(N)."""


def supar() -> types.ModuleType:
    """Its distributions, without the parsers and all that those import."""
    for name, folder in [("supar", ""), ("supar.utils", "utils")]:
        if name not in sys.modules:
            spec = importlib.util.find_spec(name) if not folder else None
            root = (
                Path(spec.origin or "").parent if spec else Path(sys.modules["supar"].__path__[0])
            )
            sys.modules[name] = types.ModuleType(name)
            sys.modules[name].__path__ = [str(root / folder)]
    return importlib.import_module("supar.structs")


def layer(rules: str) -> sorites.torch.Layer:
    """A shipped file is read as text too."""
    path = Path(__file__).parent.parent / f"grammars/{rules}.rules"
    return sorites.torch.Layer(
        sorites.Algorithm.from_rules(rules if "." in rules else path.read_text())
    )


def lengths(least: int, most: int) -> Tensor:
    return torch.cat([torch.tensor([most]), torch.randint(least, most + 1, (31,))])


def scores(*shape: int) -> Tensor:
    return torch.randn(shape, requires_grad=True)


def eisner() -> Case:
    ours, arc, end = layer("eisner"), scores(32, 61, 61), lengths(10, 60)
    one_root = torch_struct.DepTree()
    one_root.multiroot = False

    def torch_structs() -> Tensor:
        words = torch.diagonal_scatter(arc[:, 1:, 1:], arc[:, 0, 1:], dim1=1, dim2=2)
        return one_root.sum(words, end)

    return [arc], {
        "sorites": lambda: ours(arc=arc, end=end),
        "supar": lambda: supar().DependencyCRF(arc.transpose(1, 2), end).log_partition,
        "torch-struct": torch_structs,
    }


def span_cky() -> Case:
    ours, span, end = layer("span_cky"), scores(32, 61, 61, 100), lengths(10, 60)
    return [span], {
        "sorites": lambda: ours(span=span, end=end),
        "supar": lambda: supar().ConstituencyCRF(span.logsumexp(3), end).log_partition,
        "torch-struct": lambda: torch_struct.CKY_CRF().sum(span[:, :-1, 1:], end),
    }


def chain() -> Case:
    ours, emit, transition, end = (
        layer(CHAIN),
        scores(32, 100, 20),
        scores(20, 20),
        lengths(20, 100),
    )

    def torch_structs() -> Tensor:
        edges = emit[:, 1:, :, None] + transition.T
        edges = torch.cat([edges[:, :1] + emit[:, :1, None], edges[:, 1:]], dim=1)
        return torch_struct.LinearChain().sum(edges, end)

    def supars() -> Tensor:
        with_ends = torch.nn.functional.pad(transition, (0, 1, 0, 1))
        return supar().LinearChainCRF(emit, with_ends, end).log_partition

    return [emit, transition], {
        "sorites": lambda: ours(emit=emit, transition=transition, end=end),
        "supar": supars,
        "torch-struct": torch_structs,
    }


def semi_markov() -> Case:
    ours, piece, transition = layer(SEMI_MARKOV), scores(32, 100, 9, 20), scores(20, 20)
    end, start = lengths(20, 100), torch.tensor([0.0] + [-1e5] * 19)

    def by_position() -> Tensor:
        """torch-struct multiplies matrices of 160 by 160 for this, which is far slower."""
        paths, entries, pieces = [start.expand(32, 20)], [], piece.unbind(1)
        for last in range(1, 101):
            entries.append((paths[-1][:, :, None] + transition).logsumexp(1))
            firsts = range(max(0, last - 8), last)
            terms = [entries[first] + pieces[first][:, last - first] for first in firsts]
            paths.append(torch.stack(terms).logsumexp(0))
        return torch.stack(paths)[end, range(32)].logsumexp(1)

    return [piece, transition], {
        "sorites": lambda: ours(piece=piece, transition=transition, end=end),
        "a loop in PyTorch": by_position,
    }


def ctc() -> Case:
    ours, target = layer("ctc"), torch.randint(1, 80, (32, 40))
    emit = torch.randn(500, 32, 80).log_softmax(2).requires_grad_()
    own = emit.detach().transpose(0, 1).contiguous().requires_grad_()
    frames, end = lengths(200, 500), lengths(20, 40)
    return [own, emit], {
        "sorites": lambda: ours(emit=own, target=target, frames=frames, end=end),
        "ctc_loss": lambda: -torch.nn.functional.ctc_loss(emit, target, frames, end, 0, "none"),
    }


def pcfg() -> Case:
    ours, end = layer("compound_pcfg"), torch.full((8,), 30)
    root = torch.randn(8, 30).log_softmax(1).requires_grad_()
    rule = torch.randn(8, 30, 8100).log_softmax(2).view(8, 30, 90, 90).requires_grad_()
    term = (torch.randn(8, 30, 60) - 8).requires_grad_()

    def own() -> Tensor:
        emit = torch.cat([torch.full((8, 30, 30), -torch.inf), term], dim=2)
        return ours(root=root, rule=rule, emit=emit, end=end)

    return [root, rule, term], {
        "sorites": own,
        "torch-struct": lambda: torch_struct.CKY().sum((term, rule, root), end),
    }


CASES = {it.__name__: it for it in [eisner, span_cky, chain, semi_markov, ctc, pcfg]}


def seconds(arrays: list[Tensor], function: Callable[[], Tensor]) -> float:
    start = time.perf_counter()
    torch.autograd.grad(function().sum(), arrays, allow_unused=True)
    return time.perf_counter() - start


def added_megabytes(name: str, contestant: str) -> float:
    def status(field: str) -> int:
        return int(Path("/proc/self/status").read_text().split(field)[1].split()[0])

    arrays, functions = CASES[name]()
    # PyTorch's first backward pass loads code of its own.
    seconds(arrays, lambda: arrays[0].flatten()[:9].logsumexp(0))
    Path("/proc/self/clear_refs").write_text("5")
    before = status("VmRSS:")
    seconds(arrays, functions[contestant])
    return (status("VmHWM:") - before) / 1000


def race(name: str) -> None:
    arrays, functions = CASES[name]()
    values = [function().detach() for function in functions.values()]
    for other in values[1:]:
        torch.testing.assert_close(values[0], other, rtol=1e-4, atol=1e-4)
    rounds = [[seconds(arrays, it) for it in functions.values()] for _ in range(ROUNDS + 1)][1:]
    for place, contestant in enumerate(functions):
        command = [
            sys.executable,
            __file__,
            str(torch.get_num_threads()),
            "--memory",
            name,
            contestant,
        ]
        own = statistics.median(it[place] for it in rounds)
        print(
            f"{name:12}{contestant:18}{1000 * own:9.1f} ms"
            f"{statistics.median(it[place] / it[0] for it in rounds):8.1f} times ours"
            f"{float(subprocess.check_output(command)):8.0f} MB",
            flush=True,
        )
    usual = [it.detach().clone() for it in arrays]
    for title, (factor, term) in {"scores + 1000": (1, 1000), "scores x 1000": (1000, 0)}.items():
        for array, own_scores in zip(arrays, usual, strict=True):
            array.detach().copy_(own_scores * factor + term)
        own = statistics.median(seconds(arrays, functions["sorites"]) for _ in range(ROUNDS))
        print(f"{name:12}{title:18}{1000 * own:9.1f} ms")


def tiny() -> None:
    arc, end = scores(2, 4, 4), torch.tensor([3, 2])
    own, plain, arrays = (
        layer("eisner"),
        sorites.Layer("eisner"),
        (arc.detach().numpy(), end.numpy()),
    )
    for name, call in {
        "NumPy": lambda: plain(arc=arrays[0], end=arrays[1]),
        "PyTorch": lambda: own(arc=arc, end=end),
        "PyTorch, and back": lambda: torch.autograd.grad(own(arc=arc, end=end).sum(), arc),
    }.items():
        times = []
        for _ in range(2000):
            start = time.perf_counter()
            call()
            times.append(time.perf_counter() - start)
        print(f"{'tiny':12}{name:18}{1e6 * statistics.median(times):9.1f} µs")


if __name__ == "__main__":
    torch.manual_seed(0)
    torch.distributions.Distribution.set_default_validate_args(False)
    threads, *names = sys.argv[1:] or ["1"]
    torch.set_num_threads(int(threads))
    if names[:1] == ["--memory"]:
        print(added_megabytes(*names[1:]))
    else:
        for name in names or [*CASES, "tiny"]:
            tiny() if name == "tiny" else race(name)
