"""Translation from Python, and its scores against sacreBLEU, NLTK and KenLM."""

import math
import random

import pytest
import sacrebleu
from nltk.translate.nist_score import corpus_nist

import sorites
from sorites import mt

PAIRS = [
    ("a heron", "un héron"),
    ("a fish", "un poisson"),
    (["the", "heron"], ["le", "héron"]),
]
WORDS = ["a", "b", "cc", "é", "the", "1.5", "3-4", "x,y", "(z)", "&amp;", "it's", "a.", ",,", "9,"]


def lines(seed, count, longest=12):
    draw = random.Random(seed)
    return [" ".join(draw.choices(WORDS, k=draw.randint(1, longest))) for _ in range(count)]


@pytest.mark.parametrize("tokenize", ["none", "13a"])
@pytest.mark.parametrize("seed", range(20))
def test_bleu_and_chrf_equal_sacrebleu(tokenize, seed):
    count = [1, 2, 5, 200][seed % 4]
    translations = [*lines(seed, count, longest=4 + seed), ""]
    references = [lines(1000 * other + seed, count + 1) for other in range(1, 2 + seed % 3)]
    found = mt.score(translations, references, tokenize=tokenize)
    expected = sacrebleu.corpus_bleu(translations, references, tokenize=tokenize)
    assert found.bleu == pytest.approx(expected.score, abs=1e-9)
    assert found.length_ratio == pytest.approx(expected.ratio)
    assert found.chrf == pytest.approx(sacrebleu.corpus_chrf(translations, references).score)


@pytest.mark.parametrize("longest", [9, 14])
def test_nist_equals_nltk_for_one_reference(longest):
    translations, references = lines(1, 300, longest), lines(2, 300)
    expected = corpus_nist([[it.split()] for it in references], [it.split() for it in translations])
    assert mt.score(translations, [references]).nist == pytest.approx(expected)


def test_lists_of_other_lengths_are_refused():
    with pytest.raises(ValueError, match="a line for each translation"):
        mt.score(["a", "b"], [["a"]])


def test_probabilities_equal_kenlm_on_the_same_file(tmp_path):
    kenlm = pytest.importorskip("kenlm")
    model = mt.LanguageModel.estimate(lines(1, 2000), order=4)
    model.write(tmp_path / "model.arpa")
    theirs = kenlm.Model(str(tmp_path / "model.arpa"))
    for line in [*lines(2, 200), "the unseen word", ""]:
        assert model.log_probability(line) == pytest.approx(theirs.score(line) * math.log(10), 1e-6)


def test_a_model_is_trained_and_applied(tmp_path):
    stages = []
    translator = mt.train(PAIRS, tmp_path, dev=PAIRS[:1], progress=stages.append)
    assert stages[0] == "3 pairs to learn from, and 1 to tune on"
    assert translator.translate_many(["the fish", "", "a crab"]) == ["le poisson", "", "un crab"]
    (text, score, features), (_, worse, _) = mt.Translator(tmp_path).k_best("the fish", 2)
    assert (text, features["words"]) == ("le poisson", 2) and worse < score
    lattice = "((('the', -9.0, 1), ('a', -0.1, 1),), (('fish', 0.0, 1),),)"
    assert mt.Translator(tmp_path, lattices=True).translate(lattice) == "un poisson"


def test_bad_arguments_name_their_cause(tmp_path):
    with pytest.raises(ValueError, match="`magic` is none of links, biaffix"):
        mt.train(PAIRS, tmp_path, induction="links,magic")
    with pytest.raises(sorites.Error, match=r"model\.json"):
        mt.Translator(tmp_path)


def test_any_rules_can_be_rescored():
    rules = """path(0) += 1.  path(J) += path(I) * word(W, I, J) * spelt(W, _).
        goal += path(N) * end(N).  output letter(L) from spelt(_, L).  rescore letter."""
    keys = sorites.Model.from_text('spelt("2", a). spelt("2", c). spelt("8", t). spelt("8", v).')
    parser = sorites.Parser(sorites.Algorithm.from_rules(rules), keys)
    model = mt.LanguageModel.estimate(["c a t", "c a t", "v a t"], order=3)
    (best,) = parser.rescored("2 2 8", model, weight=2)
    assert best.result == "c a t"
    assert best.log_weight == pytest.approx(2 * model.log_probability("c a t"))
