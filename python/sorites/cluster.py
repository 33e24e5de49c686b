"""The E-step on Dask.

Every task can be run again from what the scheduler holds, so a lost worker costs only time. The
shape of the sum is fixed before anything runs, so the result does not depend on who ran what.
"""

import pickle
import threading
import uuid
import warnings
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from distributed import Client, Future

from ._native import Algorithm, Corpus, Counts, Model, Trainer
from .training import Column, Path, Settings

Reading = tuple[bool, Column, str | None]

# What this process has made of the latest model, which all its threads and shards share.
_latest: dict[str, Trainer] = {}
_lock = threading.Lock()


class Counter:
    """Has the workers of a client count a corpus, under one model after another."""

    def __init__(
        self,
        client: Client,
        algorithm: Algorithm | str,
        settings: Settings,
        corpus: Corpus,
        shards: int | Sequence[Path],
        reading: Reading,
    ) -> None:
        self._client, self._algorithm, self._settings = client, algorithm, settings
        self._open: Callable[[Any], Corpus]
        if isinstance(shards, int):
            self._open = Corpus.from_part
            self._shards: Sequence[object] = [self._send(part) for part in corpus.split(shards)]
        else:
            self._open = partial(_open_file, algorithm, reading)
            self._shards = list(shards)
        if not self._shards or isinstance(shards, str):
            raise ValueError("shards is a number or a list of files, and there must be examples")

    def __call__(self, model: Model) -> Counts:
        submit = partial(self._client.submit, pure=False)
        sent = self._send(pickle.dumps((self._algorithm, model, self._settings)))
        count = partial(_count, uuid.uuid4().hex, self._open)
        sums = [submit(count, sent, shard) for shard in self._shards]
        while len(sums) > 1:
            pairs = zip(sums[::2], sums[1::2], strict=False)
            sums = [submit(_add, *pair) for pair in pairs] + sums[len(sums) // 2 * 2 :]
        total: Counts = sums[0].result()
        return total

    def _send(self, data: bytes) -> Future:
        """Unlike what is scattered, the result of a task outlives the workers that have it."""
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return self._client.submit(bytes, data, pure=False)


def _open_file(algorithm: Algorithm | str, reading: Reading, path: Path) -> Corpus:
    return Corpus(path, algorithm, *reading)


def _count(name: str, open_shard: Callable[[Any], Corpus], sent: bytes, shard: object) -> Counts:
    with _lock:
        if name not in _latest:
            _latest.clear()
            algorithm, model, settings = pickle.loads(sent)
            _latest[name] = Trainer(algorithm, model, None, settings, 1)
        trainer = _latest[name]
    return trainer.counts(open_shard(shard))


def _add(first: Counts, second: Counts) -> Counts:
    return first + second
