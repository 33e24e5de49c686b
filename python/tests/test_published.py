"""Shipped dynamic programs and those in examples/algorithms, against libraries and enumeration."""

import io
import itertools
import math

import numpy as np
import pytest
import sentencepiece
from Bio.Align import PairwiseAligner, substitution_matrices
from scipy.linalg import expm
from scipy.sparse import csgraph
from scipy.special import logsumexp
from scipy.stats import binom

import sorites

pytestmark = pytest.mark.filterwarnings("ignore::sorites.ModelWarning")


@pytest.fixture(params=range(12))
def random(request):
    return np.random.default_rng(request.param)


def table(name, array, keep=lambda *index: True):
    return {
        f"{name}({', '.join(map(str, index))})": float(array[index])
        for index in np.ndindex(array.shape)
        if keep(*index)
    }


def listed(facts):
    return " ".join(f"{fact} = {number!r}." for fact, number in facts.items())


def close(number, tolerance=1e-9):
    return pytest.approx(number, rel=tolerance, abs=tolerance)


class Problem:
    """Numbers are weights where `sign` is 0, scores where it is 1, and costs where it is -1."""

    def __init__(self, name, fields, facts=None, model=None, sign=0):
        self.name, self.fields, self.sign = name, fields, sign
        self.facts, self.model = facts, model or {}

    def at(self, fact=None, step=0.0):
        """The parser and the line, with the log weight of one fact moved."""

        def moved(facts):
            scale, shift = (1, self.sign * step) if self.sign else (math.exp(step), 0)
            return listed(facts | ({fact: facts[fact] * scale + shift} if fact in facts else {}))

        fields = [str(it) for it in self.fields] + (
            [] if self.facts is None else [moved(self.facts)]
        )
        return sorites.Parser(self.name, sorites.Model.from_text(moved(self.model))), " ||| ".join(
            fields
        )

    def log_weight(self, fact=None, step=0.0):
        parser, line = self.at(fact, step)
        return parser.log_weight(line)

    def best(self):
        parser, line = self.at()
        best = parser.parse(line)
        return best.log_weight if best else -math.inf

    def posteriors(self, relation):
        parser, line = self.at()
        return parser.posteriors(line, relation)

    def check(self, log_weights, random):
        """`log_weights` are those of all its derivations."""
        assert self.best() == close(max(log_weights, default=-math.inf))
        if log_weights:
            assert self.log_weight() == close(logsumexp(log_weights))
            self.check_gradients(random)

    def check_gradients(self, random):
        for fact in random.permutation([*(self.facts or {}), *self.model])[:6]:
            slope = (self.log_weight(fact, 1e-6) - self.log_weight(fact, -1e-6)) / 2e-6
            assert self.posteriors(fact.split("(")[0]).get(fact, 0) == close(slope, 1e-5)


def words(tokens):
    return " ".join(map(str, tokens))


def cuts(length):
    """Every way to cut a row into spans."""
    for count in range(length):
        for inner in itertools.combinations(range(1, length), count):
            yield list(itertools.pairwise([0, *inner, length]))


def bracketings(start, end):
    """Each binary tree, as its spans with their split points."""
    if end == start + 1:
        yield [(start, None, end)]
    for split in range(start + 1, end):
        for left, right in itertools.product(bracketings(start, split), bracketings(split, end)):
            yield [(start, split, end), *left, *right]


def test_ctc(random):
    frames, target = random.integers(1, 7), random.integers(1, 3, size=random.integers(4))
    emit = random.uniform(0.1, 1, size=(frames, 3))
    paths = itertools.product(range(3), repeat=frames)
    paths = [it for it in paths if [key for key, _ in itertools.groupby(it) if key] == list(target)]
    weights = [np.log(emit[range(frames), path]).sum() for path in paths]
    Problem("ctc", [frames, words(target)], table("emit", emit)).check(weights, random)


def test_ctc_equals_pytorch(random):
    torch = pytest.importorskip("torch")
    frames, target = 300, random.integers(1, 12, size=40)
    scores = torch.tensor(random.normal(size=(frames, 12)) * 4, requires_grad=True)
    logs = scores.log_softmax(1)
    loss = torch.nn.functional.ctc_loss(logs, torch.tensor(target), [frames], [40], reduction="sum")
    loss.backward()
    emit = logs.exp().detach().numpy()
    problem = Problem("ctc", [frames, words(target)], table("emit", emit))
    assert problem.log_weight() == close(-loss.item())
    found = problem.posteriors("emit")
    expected = table("emit", emit - scores.grad.numpy())
    assert {fact: found.get(fact, 0) for fact in expected} == close(expected)


def test_rnnt(random):
    frames, target = random.integers(1, 5), random.integers(1, 3, size=random.integers(4))
    emit = random.uniform(0.1, 1, size=(frames, len(target) + 1, 3))
    weights = []
    for times in itertools.combinations_with_replacement(range(frames), len(target)):
        labels = [emit[time, done, target[done]] for done, time in enumerate(times)]
        blanks = [emit[time, sum(it <= time for it in times), 0] for time in range(frames)]
        weights.append(np.log(labels + blanks).sum())
    Problem("rnnt", [frames, words(target)], table("emit", emit)).check(weights, random)


def test_linear_chain(random):
    length = random.integers(1, 6)
    emit, transition = random.normal(size=(length, 3)), random.normal(size=(3, 3))
    scores = [
        emit[range(length), tags].sum() + sum(transition[it] for it in itertools.pairwise(tags))
        for tags in itertools.product(range(3), repeat=length)
    ]
    facts = table("emit", emit) | table("transition", transition)
    Problem("linear_chain", [length], facts, sign=1).check(scores, random)


def test_semi_markov(random):
    length = random.integers(1, 6)
    segment, transition = (
        random.normal(size=(length + 1, length + 1, 2)),
        random.normal(size=(2, 2)),
    )
    scores = [
        sum(segment[(*span, tag)] for span, tag in zip(spans, tags, strict=True))
        + sum(transition[it] for it in itertools.pairwise(tags))
        for spans in cuts(length)
        for tags in itertools.product(range(2), repeat=len(spans))
    ]
    facts = table("segment", segment) | table("transition", transition)
    Problem("semi_markov", [length], facts, sign=1).check(scores, random)


def test_span_cky(random):
    length = random.integers(1, 5)
    span = random.normal(size=(length + 1, length + 1, 2))
    scores = [
        sum(labelled)
        for tree in bracketings(0, length)
        for labelled in itertools.product(*(span[start, end] for start, _, end in tree))
    ]
    Problem("span_cky", ["w " * length], table("span", span), sign=1).check(scores, random)


def test_compound_pcfg(random):
    length = random.integers(1, 5)
    root, rule, emit = (random.uniform(0.1, 1, size=it) for it in [2, (2, 2, 2), (length, 2)])
    weights = []
    for tree in bracketings(0, length):
        for labels in itertools.product(range(2), repeat=len(tree)):
            at = {(start, end): it for (start, _, end), it in zip(tree, labels, strict=True)}
            factors = [
                emit[i, at[i, k]] if j is None else rule[at[i, k], at[i, j], at[j, k]]
                for i, j, k in tree
            ]
            weights.append(np.log([root[labels[0]], *factors]).sum())
    facts = table("root", root) | table("rule", rule) | table("emit", emit)
    Problem("compound_pcfg", [length], facts).check(weights, random)


def test_dtw(random):
    x, y = (random.normal(size=random.integers(1, 6)).tolist() for _ in range(2))

    def paths(i, j):
        if min(i, j) >= 0:
            earlier = (
                [[]] if i == j == 0 else [*paths(i - 1, j - 1), *paths(i - 1, j), *paths(i, j - 1)]
            )
            yield from ([*path, (i, j)] for path in earlier)

    every = list(paths(len(x) - 1, len(y) - 1))
    scores = [-sum(abs(x[i] - y[j]) for i, j in path) for path in every]
    problem = Problem("dtw", [words(x), words(y)], sign=-1)
    problem.check(scores, random)
    # The slope by a number of one series is the sum of those by the costs of its pairs.
    pairs = problem.posteriors("pair")
    slope = -sum(pairs[f"pair(1, {j + 1})"] * np.sign(x[0] - it) for j, it in enumerate(y))
    up, down = (Problem("dtw", [words([x[0] + it, *x[1:]]), words(y)]) for it in [1e-6, -1e-6])
    assert slope == close((up.log_weight() - down.log_weight()) / 2e-6, 1e-5)


def test_local_alignment_equals_biopython(random):
    matrix = substitution_matrices.Array("ACGT", dims=2, data=random.normal(size=(4, 4)) * 2)
    extend = -random.uniform(0.1, 1)
    gaps = {"open": extend - random.uniform(0, 2), "extend": extend}
    aligner = PairwiseAligner(mode="local", substitution_matrix=matrix)
    aligner.open_gap_score, aligner.extend_gap_score = gaps.values()
    x, y = ("".join(random.choice(list("ACGT"), size=random.integers(1, 40))) for _ in range(2))
    model = {f'score("{a}", "{b}")': float(matrix[a, b]) for a in "ACGT" for b in "ACGT"} | gaps
    problem = Problem("local_alignment", [words(x), words(y)], model=model, sign=1)
    assert problem.best() == close(aligner.score(x, y))
    problem.check_gradients(random)


def test_knuth_plass(random):
    boxes = random.uniform(1, 3, size=random.integers(1, 10))
    model = {"width": 9.0, "space": 1.0, "stretch": 4.0, "shrink": 0.75, "penalty": 1.0}
    model["tolerance"] = 1.25

    def demerits(start, end):
        spaces = end - start - 1
        spare = 9 - boxes[start:end].sum() - spaces
        if spare > 0 and end == len(boxes):
            return 1.0
        ratio = spare / (spaces * (4 if spare > 0 else 0.75)) if spaces else math.inf
        return (1 + 100 * abs(ratio) ** 3) ** 2 if -1 <= ratio <= 1.25 else math.inf

    costs = [sum(demerits(*line) for line in lines) for lines in cuts(len(boxes))]
    facts = table("sum", np.cumsum([0, *(boxes + 1)]))
    problem = Problem("knuth_plass", [len(boxes)], facts, model, sign=-1)
    problem.check([-it for it in costs if it < math.inf], random)


def test_unigram_equals_sentencepiece(random):
    def text(length):
        return "".join(random.choice(["ab", "abc", "c", "ba", "d", "cad"], size=length))

    trained = io.BytesIO()
    sentencepiece.SentencePieceTrainer.train(
        sentence_iterator=(text(4) for _ in range(300)),
        model_writer=trained,
        vocab_size=24,
        hard_vocab_limit=False,
        add_dummy_prefix=False,
        minloglevel=2,
    )
    peer = sentencepiece.SentencePieceProcessor(model_proto=trained.getvalue())
    scores = {peer.id_to_piece(it): peer.get_score(it) for it in range(3, peer.vocab_size())}
    letters = {piece: ", ".join(f'"{it}"' for it in piece) for piece in scores}
    model = {f"piece([{letters[piece]}])": math.exp(it) for piece, it in scores.items()}
    long, short = text(8), text(3)
    best = sum(scores[piece] for piece in peer.encode(long, out_type=str))
    assert Problem("unigram", [words(long)], model=model).best() == close(best)
    weights = [sum(scores.get(short[i:j], -math.inf) for i, j in it) for it in cuts(len(short))]
    Problem("unigram", [words(short)], model=model).check(weights, random)


def test_shortest_path_equals_scipy(random):
    # A potential for each vertex makes some costs negative, and no cycle.
    potential = random.normal(size=8) * 4
    costs = random.uniform(2, 6, size=(8, 8)) + potential[:, None] - potential
    costs[random.random((8, 8)) < 0.6] = 0
    model = {f'edge("{u}", "{v}")': float(costs[u, v]) for u, v in np.argwhere(costs)}
    for target, distance in enumerate(csgraph.bellman_ford(costs, indices=0)):
        problem = Problem("shortest_path", [f"0 {target}"], model=model, sign=-1)
        assert problem.best() == close(-distance)
        if distance < math.inf:
            problem.check_gradients(random)


def test_held_karp(random):
    cities = random.integers(2, 7)
    distance = random.normal(size=(cities, cities))
    tours = ([0, *it, 0] for it in itertools.permutations(range(1, cities)))
    scores = [-sum(distance[it] for it in itertools.pairwise(tour)) for tour in tours]
    Problem("held_karp", [cities], table("distance", distance), sign=-1).check(scores, random)


def test_eisner2(random):
    length = random.integers(1, 6)
    arc, sibling = (random.normal(size=(length + 1,) * it) for it in [2, 3])
    scores = []
    for heads in itertools.product(range(length + 1), repeat=length):
        head = dict(enumerate(heads, 1))
        above = {word: {word} for word in head}
        for word, _ in itertools.product(head, head):
            above[word] |= {head.get(it, 0) for it in above[word]}
        between = {d: range(min(h, d) + 1, max(h, d)) for d, h in head.items()}
        if all(0 in above[d] and all(head[d] in above[it] for it in between[d]) for d in head):
            score = sum(arc[h, d] for d, h in head.items())
            for h in range(length + 1):
                for side in [range(h + 1, length + 1), range(h - 1, 0, -1)]:
                    dependents = [it for it in side if head[it] == h]
                    score += sum(sibling[h, s, d] for s, d in itertools.pairwise(dependents))
            scores.append(score)
    facts = table("arc", arc) | table("sibling", sibling)
    Problem("eisner2", [length], facts, sign=1).check(scores, random)


@pytest.fixture
def example(root):
    return lambda name: sorites.Algorithm.read(root / "examples" / "algorithms" / f"{name}.rules")


def test_nussinov(example, random):
    strand = "".join(random.choice(list("ACGU"), size=14))

    def bonds(start, end):
        if start >= end:
            return [0]
        mates = [it for it in range(start + 4, end) if strand[start] + strand[it] in "AU UA CG GC"]
        paired = [
            1 + a + b for it in mates for a in bonds(start + 1, it) for b in bonds(it + 1, end)
        ]
        return bonds(start + 1, end) + paired

    Problem(example("nussinov"), [words(strand)], sign=1).check(bonds(0, 14), random)


def test_knapsack(example, random):
    sizes, worths = random.integers(1, 50, size=8), random.uniform(0, 3, size=8)
    choices = (np.array(it) for it in itertools.product([False, True], repeat=8))
    scores = [worths[it].sum() for it in choices if sizes[it].sum() <= 100]
    facts = {f"item({it}, {sizes[it]})": float(worths[it]) for it in range(8)}
    problem = Problem(example("knapsack"), [8], facts | {"capacity(100)": 0.0}, sign=1)
    problem.check(scores, random)


def test_felsenstein(example, random):
    a, b, c, d = random.integers(4, size=4)
    branch = random.uniform(0.1, 1, size=6)
    change = [expm((np.ones((4, 4)) - 4 * np.eye(4)) * it / 3) for it in branch]
    weights = [
        np.log(
            [
                0.25,
                change[1][x, y],
                change[2][y, a],
                change[3][y, b],
                change[4][x, c],
                change[5][x, d],
            ]
        ).sum()
        for x, y in np.ndindex(4, 4)
    ]
    tree = "root(inner({} {}) {} {})".format(*("ACGT"[it] for it in [a, b, c, d]))
    Problem(example("felsenstein"), [tree], table("branch", branch)).check(weights, random)


def test_changepoints(example, random):
    series = random.normal(size=8) + 3 * random.integers(2, size=8)
    costs = [sum(series[i:j].var() * (j - i) + 1.5 for i, j in it) for it in cuts(8)]
    facts = table("sum", np.cumsum([0, *series])) | table("squares", np.cumsum([0, *series**2]))
    problem = Problem(example("changepoints"), [8], facts, {"penalty": 1.5}, sign=-1)
    problem.check([-it for it in costs], random)


def test_binomial_option(example, random):
    up, strike, ups = random.uniform(1.05, 1.2), random.uniform(80, 120), np.arange(31)
    payoffs = np.maximum(100 * up**ups * 0.9 ** (30 - ups) - strike, 0)
    price = payoffs @ binom.pmf(ups, 30, (1.01 - 0.9) / (up - 0.9)) / 1.01**30
    model = {"up": up, "down": 0.9, "interest": 1.01}
    problem = Problem(example("binomial_option"), [30], {"spot": 100.0, "strike": strike}, model)
    assert problem.log_weight() == close(math.log(price))
    problem.check_gradients(random)
