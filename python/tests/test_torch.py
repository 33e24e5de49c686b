"""`sorites.torch.Layer` against torch-struct, `ctc_loss` and finite differences."""

import copy
import doctest
import os
import pickle
import subprocess
import sys
from pathlib import Path

import pytest

import sorites

torch = pytest.importorskip("torch")
torch_struct = pytest.importorskip("torch_struct")

LENGTHS = [7, 3, 5]
UNARY = """
input length(end).
input facts(emit/2, unary/2).
phrase(X, I, I + 1) += emit(I, X).
phrase(X, I, K) += unary(X, Y) * phrase(Y, I, K) * 0.02.
phrase(X, I, K) += rule(X, Y, Z) * phrase(Y, I, J) * phrase(Z, J, K).
goal += phrase(0, 0, N) * end(N).
"""
HMM = """
path(0, 0) += 1.
path(Y, J) += path(X, I) * move(X, Y) * word(W, I, J) * emit(Y, W).
goal += path(_, N) * end(N).
"""


def scores(*shape, scale=1.0):
    generator = torch.Generator().manual_seed(sum(shape))
    return (scale * torch.randn(shape, generator=generator, dtype=torch.float64)).requires_grad_()


def layer_of(rules, **options):
    return sorites.torch.Layer(sorites.Algorithm.from_rules(rules), **options)


def assert_same(ours, theirs, arrays, tolerance=1e-8):
    """Both in the values and in the gradients of a weighted sum of those."""
    torch.testing.assert_close(ours, theirs.to(ours.dtype), rtol=tolerance, atol=tolerance)
    weights = torch.arange(1.0, len(ours) + 1)
    found, expected = (torch.autograd.grad((it * weights).sum(), arrays) for it in (ours, theirs))
    torch.testing.assert_close(found, expected, rtol=tolerance, atol=tolerance)


def each(function):
    """torch-struct's value for each example by itself."""
    return torch.cat([function(*it).reshape(1) for it in enumerate(LENGTHS)])


@pytest.fixture(params=[1.0, 300.0])
def scale(request):
    return request.param


def test_a_chain_equals_torch_struct(scale):
    emit, transition = scores(3, 7, 4, scale=scale), scores(3, 4, 4, scale=scale)

    def theirs(b, length):
        edges = emit[b, 1:length, :, None] + transition[b].T
        edges = torch.cat([edges[:1] + emit[b, 0], edges[1:]])
        return torch_struct.LinearChain().sum(edges[None])

    layer = sorites.torch.Layer("linear_chain")
    ours = layer(emit=emit, transition=transition, end=LENGTHS)
    assert_same(ours, each(theirs), [emit, transition])


def test_a_semi_markov_model_equals_torch_struct(scale):
    piece, transition = scores(3, 7, 4, 3, scale=scale), scores(3, 3, scale=scale)
    rules = """input length(end).  input facts(piece/3).
        path(0, 0) += 1.
        path(Y, J) += path(X, I) * transition(X, Y) * piece(I, J - I, Y) for I < J, J - I <= 3.
        goal += path(_, N) * end(N)."""

    def theirs(b, length):
        edges = piece[b, :length, :, :, None] + transition.T
        edges = torch.cat([edges[:1] + torch.tensor([0, -1e5, -1e5]), edges[1:]])
        return torch_struct.SemiMarkov().sum(edges[None])

    ours = layer_of(rules)(piece=piece, transition=transition, end=LENGTHS)
    assert_same(ours, each(theirs), [piece, transition])


def test_span_cky_equals_torch_struct(scale):
    span = scores(3, 8, 8, 5, scale=scale)
    theirs = each(lambda b, n: torch_struct.CKY_CRF().sum(span[None, b, :n, 1 : n + 1]))
    assert_same(sorites.torch.Layer("span_cky")(span=span, end=LENGTHS), theirs, [span])


def test_eisner_equals_torch_struct(scale):
    arc, one_root = scores(3, 8, 8, scale=scale), torch_struct.DepTree()
    one_root.multiroot = False

    def theirs(b, n):
        words = arc[b, 1 : n + 1, 1 : n + 1] * (1 - torch.eye(n)) + arc[b, 0, 1 : n + 1].diag()
        return one_root.sum(words[None])

    assert_same(sorites.torch.Layer("eisner")(arc=arc, end=LENGTHS), each(theirs), [arc])


def test_a_pcfg_equals_torch_struct(scale):
    root, rule, term = (scores(3, *it, scale=scale) for it in [(2,), (2, 5, 5), (7, 3)])
    emit = torch.cat([torch.full((3, 7, 2), -torch.inf), term], dim=2)
    theirs = each(
        lambda b, n: torch_struct.CKY().sum((term[None, b, :n], rule[None, b], root[None, b]))
    )
    ours = sorites.torch.Layer("compound_pcfg")(root=root, rule=rule, emit=emit, end=LENGTHS)
    assert_same(ours, theirs, [root, rule, term])


@pytest.mark.parametrize("frames", [12, 400])
def test_ctc_equals_that_of_pytorch(scale, frames):
    logits = scores(3, frames, 30, scale=scale)
    target = torch.tensor([[1, 1, 2, 3, 3], [4, 2, 0, 0, 0], [29, 1, 29, 0, 0]])
    lengths = {"frames": torch.tensor([frames, frames - 5, 7]), "end": torch.tensor([5, 2, 3])}
    ours = sorites.torch.Layer("ctc")(emit=logits.log_softmax(2), target=target, **lengths)
    emit = logits.log_softmax(2).transpose(0, 1)
    theirs = torch.nn.functional.ctc_loss(emit, target, *lengths.values(), reduction="none")
    assert_same(ours, -theirs, [logits])


CASES = {
    "eisner": ("eisner", {"arc": (2, 5, 5)}, {"end": [4, 2]}),
    "ctc": (
        "ctc",
        {"emit": (2, 5, 3)},
        {"target": [[1, 1], [2, 0]], "frames": [5, 3], "end": [2, 1]},
    ),
    "hmm": (HMM, {"move": (2, 2), "emit": (2, 5)}, {"word": [[4, 1, 4], [0, 2, 9]], "end": [3, 2]}),
    "cycles": (UNARY, {"emit": (2, 3, 2), "unary": (2, 2, 2), "rule": (2, 2, 2)}, {"end": [3, 2]}),
    "negation": (
        HMM + "goal += end(N) for not word(1, _, _).",
        {"move": (2, 2), "emit": (2, 3)},
        {"word": [[2, 1], [0, 2]], "end": [2, 2]},
    ),
}


@pytest.fixture(params=CASES.values(), ids=CASES)
def case(request):
    """A layer, a function that gives it its keywords, and the arguments of that."""
    rules, shapes, integers = request.param
    layer = layer_of(rules) if "." in rules else sorites.torch.Layer(rules)
    arrays = [scores(*it) for it in shapes.values()]
    return layer, lambda *own: {**dict(zip(shapes, own, strict=True)), **integers}, arrays


def test_two_derivatives_equal_finite_differences(case):
    layer, keywords, arrays = case
    assert torch.autograd.gradcheck(lambda *own: layer(**keywords(*own)), arrays)
    assert torch.autograd.gradgradcheck(lambda *own: layer(**keywords(*own)), arrays)
    assert torch.autograd.gradcheck(lambda *own: layer.best_score(**keywords(*own)), arrays)


def test_marginals_entropy_and_divergence_have_derivatives(case):
    layer, keywords, arrays = case
    first = next(iter(keywords(*arrays)))

    def results(other, *own):
        given = keywords(*own)
        divergence = layer.kl({first: other}, **given)
        return *layer.marginals(**given).values(), layer.entropy(**given), divergence

    other = arrays[0].detach().flip(-1).requires_grad_()
    assert torch.autograd.gradcheck(results, [other, *arrays])


@pytest.mark.parametrize("labels", [4, 100])
def test_an_example_with_no_derivation_has_no_gradient(labels):
    emit = scores(2, 3, labels)
    found = sorites.torch.Layer("ctc")(emit=emit, target=[[1, 1, 1]] * 2, frames=[3, 3], end=[3, 1])
    (plain,) = torch.autograd.grad(found.square().sum(), emit, retain_graph=True)
    (gradient,) = torch.autograd.grad(found.sum(), emit, create_graph=True)
    (second,) = torch.autograd.grad(gradient.square().sum(), emit)
    assert found[0] == -torch.inf and found[1].isfinite()
    assert all(
        not it[0].any() and it[1].any() and it.isfinite().all() for it in [plain, gradient, second]
    )


class Tagger(torch.nn.Module):
    def __init__(self):
        super().__init__()
        self.transition = torch.nn.Parameter(scores(4, 4).detach().float())
        self.layer = sorites.torch.Layer("linear_chain")

    def forward(self, emit, end):
        arrays = {
            "emit": emit * 2,
            "transition": self.transition.expand(len(emit), 4, 4),
            "end": end,
        }
        return self.layer(**arrays) + self.layer.marginals(**arrays)["emit"][:, 0, 0]


def loss_and_gradient(tagger, emit=None):
    emit = scores(3, 7, 4).float() if emit is None else emit
    loss = tagger(emit, torch.tensor(LENGTHS)).sum()
    return loss, torch.autograd.grad(loss, list(tagger.parameters()))


def test_a_module_pickles_copies_and_compiles():
    tagger = Tagger()
    expected = loss_and_gradient(tagger)
    compiled = torch.compile(copy.deepcopy(tagger), fullgraph=True)
    for other in [pickle.loads(pickle.dumps(tagger)), copy.deepcopy(tagger), compiled]:
        torch.testing.assert_close(loss_and_gradient(other), expected)


def test_narrow_floats_are_widened():
    emit = scores(3, 7, 4).bfloat16()
    torch.testing.assert_close(*(loss_and_gradient(Tagger(), it) for it in [emit, emit.float()]))


class Partitions(torch.utils.data.Dataset):
    def __init__(self):
        self.layer = sorites.torch.Layer("eisner")

    def __len__(self):
        return 4

    def __getitem__(self, length):
        torch.set_num_threads(2)
        return self.layer(arc=torch.zeros(8, 9, 9), end=[length + 1] * 8)[0].exp()


@pytest.mark.parametrize("start", ["fork", "spawn"])
def test_workers_can_use_a_layer_that_their_parent_has_used(start):
    """These are the numbers of projective trees with one root."""
    data = Partitions()
    assert data[0] == 1
    options = {"num_workers": 1, "multiprocessing_context": start, "timeout": 120}
    (found,) = torch.utils.data.DataLoader(data, batch_size=4, **options)
    assert found.round().tolist() == [1, 2, 7, 30]


@pytest.mark.parametrize(
    "name", ["README.md", "docs/tutorials/pytorch.md", "docs/tutorials/from-torch-struct.md"]
)
def test_the_manual_is_true(root, name):
    page = (root / name).read_text().replace("```", "\n")
    outcome = doctest.DocTestRunner().run(
        doctest.DocTestParser().get_doctest(page, {}, name, None, 0)
    )
    assert outcome.attempted > 0 and outcome.failed == 0


@pytest.mark.skipif("SORITES_DATA" not in os.environ, reason="needs SORITES_DATA")
@pytest.mark.parametrize(("example", "least"), [("dependency_parser", 50), ("segmenter", 25)])
def test_an_example_learns_from_a_few_sentences(root, tmp_path, example, least):
    """Attaching each word to the next gets about 30, and the segmenter starts near 0."""
    text = (Path(os.environ["SORITES_DATA"]) / "ewt/en_ewt-ud-dev.conllu").read_text()
    blocks = [it for it in text.split("\n\n") if it.count("\n") < 14]
    (tmp_path / "training").write_text("\n\n".join(blocks[::2]))
    (tmp_path / "test").write_text("\n\n".join(blocks[1::6]))
    script = root / f"python/examples/{example}.py"
    printed = subprocess.check_output(
        [sys.executable, "-B", script, "training", "test", "5"], cwd=tmp_path
    )
    assert float(printed.split()[-1]) > least
