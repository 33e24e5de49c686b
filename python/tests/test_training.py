import math
import os
import signal

import pytest
from distributed import Client, LocalCluster, WorkerPlugin

import sorites
from sorites import Algorithm, Model, Parser

GRAMMAR = Model.from_text("s -> s a | a s | a a | b b\na -> 'x' | 'y' | a b\nb -> 'x' | 'y' | s")
SENTENCES = [
    " ".join("xy"[(n * 7 + at * at) // 3 % 2] for at in range(2 + n % 7)) for n in range(40)
]


@pytest.fixture
def client():
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with LocalCluster(**options) as cluster, Client(cluster) as client:
        yield client


def assert_alike(found, expected):
    assert found.log_likelihoods == pytest.approx(expected.log_likelihoods, rel=1e-9)
    assert found.model.facts == expected.model.facts
    assert found.model.weights == pytest.approx(expected.model.weights, rel=1e-9, abs=0)


def test_em_finds_relative_frequencies():
    with pytest.warns(sorites.ModelWarning, match="no parse: 1"):
        trained = sorites.train(
            "cky", ["a", "a", "a", "b", "c"], Model.from_text("S -> 'a' | 'b'"), iterations=2
        )
    assert trained.model.weights.tolist() == [0.75, 0.25, 1]
    assert trained.log_likelihoods == pytest.approx([math.log(0.5**4), math.log(0.75**3 * 0.25)])


def test_a_crf_is_fitted_to_its_gold(samples):
    trained = sorites.fit("crf", samples / "english.conllu")
    assert Parser("crf", trained.model).parse("a otter swims").tags == ["DET", "NOUN", "VERB"]


class Kill(WorkerPlugin):
    """Kills the one worker that first finishes a shard, before that can hand on its counts."""

    def __init__(self, mark):
        self.mark = mark

    def transition(self, key, start, finish, **_):
        if finish == "memory" and str(key).startswith("_count") and not self.mark.exists():
            self.mark.touch(exist_ok=False)
            os.kill(os.getpid(), signal.SIGKILL)


@pytest.mark.parametrize("is_killed", [False, True])
@pytest.mark.parametrize("name", ["cky", "plitg"])
def test_a_cluster_gives_the_local_result(client, samples, tmp_path, name, is_killed):
    job = (
        ("cky", SENTENCES, GRAMMAR)
        if name == "cky"
        else (Algorithm("plitg").with_beam(25), samples / "bitext.txt")
    )
    mark = tmp_path / "killed"
    if is_killed:
        client.register_plugin(Kill(mark))
    found = sorites.train(*job, iterations=3, client=client, shards=5)
    assert mark.exists() == is_killed
    assert_alike(found, sorites.train(*job, iterations=3))


def test_rule_text_files_for_shards_and_checkpoints_work_on_a_cluster(client, root, tmp_path):
    algorithm, checkpoint = Algorithm.read(root / "grammars/earley.rules"), tmp_path / "checkpoint"
    shards = [tmp_path / f"shard{n}" for n in range(3)]
    for n, shard in enumerate(shards):
        shard.write_text("\n".join(SENTENCES[n:12:3]))

    def train(iterations, **options):
        return sorites.train(algorithm, SENTENCES[:12], GRAMMAR, iterations=iterations, **options)

    train(1, checkpoint=checkpoint)
    train(2, checkpoint=checkpoint, client=client, shards=[*shards, shards[2]])
    last, unbroken = train(3, checkpoint=checkpoint), train(3)
    assert_alike(last, sorites.Trained(unbroken.model, unbroken.log_likelihoods[2:]))
    with pytest.raises(sorites.Error, match="more or fewer examples than its shards"):
        train(1, client=client, shards=shards[:2])
    with pytest.raises(sorites.Error, match="cannot read absent"):
        train(1, client=client, shards=["absent"])
