"""A limit on processor time. The long loops of a study look at it, so that one can be stopped on any system."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_deadline = ContextVar("deadline", default=math.inf)


class OutOfTime(Exception):
    """Raised only within `allowing`."""


def now() -> float:
    """In seconds of this process's own work, so other programs take nothing from it."""
    return time.process_time()


@contextmanager
def allowing(seconds: float) -> Iterator[None]:
    token = _deadline.set(now() + seconds)
    try:
        yield
    finally:
        _deadline.reset(token)


def look() -> None:
    if (deadline := _deadline.get()) < math.inf and now() > deadline:
        raise OutOfTime
