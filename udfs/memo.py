"""Answers kept by the content of their question, so that nothing is computed twice and nothing goes stale."""

from __future__ import annotations

import hashlib
import pickle
from collections import OrderedDict
from collections.abc import Callable
from typing import TypeVar

T = TypeVar("T")


def digest(value: object) -> bytes:
    """A fingerprint that tells apart what `==` does not, such as TRUE and 1."""
    return hashlib.blake2b(pickle.dumps(value, pickle.HIGHEST_PROTOCOL), digest_size=20).digest()


class Memo:
    """The latest answers, up to `budget` bytes. They are kept pickled: no caller can change another's."""

    def __init__(self, budget: int) -> None:
        self._budget, self._size = budget, 0
        self._kept: OrderedDict[bytes, bytes] = OrderedDict()

    def answer(self, question: object, work: Callable[[], T]) -> T:
        """What `work` gives, unless the same question was answered lately."""
        key = digest(question)
        if key in self._kept:
            self._kept.move_to_end(key)
            return pickle.loads(self._kept[key])
        answer = work()
        try:
            self._keep(key, pickle.dumps(answer, pickle.HIGHEST_PROTOCOL))
        except (pickle.PicklingError, TypeError, AttributeError):
            return answer
        return answer

    def _keep(self, key: bytes, content: bytes) -> None:
        if len(content) > self._budget:
            return
        self._kept[key] = content
        self._size += len(content)
        while self._size > self._budget:
            self._size -= len(self._kept.popitem(last=False)[1])
