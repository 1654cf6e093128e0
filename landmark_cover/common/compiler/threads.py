"""Runs one kernel on all cores.

Kernels share out tasks through a ticket counter, and no task reads what another one writes, so
the result does not depend on the number of threads. Plain threads stand in for numba's `prange`,
whose fallback threading layer aborts when two Python threads plan at once.
"""

import os
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Any, NamedTuple, TypeVar

import numba
import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.common.progress import PULSE, pulse

from .intrinsics import take_ticket
from .jit import inner

Result = TypeVar('Result')

MAX_WEDGES = 2**21

_LARGEST_GROUP = 64
_MOST_WORDS = 2**24  # of landmarks; more would not fit in memory
_MANY_TASKS = 256
_NO_MORE = 2**40


class Scratch(NamedTuple):
    """One thread's working memory. Pages that are never touched cost nothing."""

    rays: Array  # (wedge, 6): for each wedge of the last cast, its right ray, left ray and apex
    entries: Array  # (wedge,): the half-edge through which it entered its triangle
    random: Array  # (1,): generator state
    overflows: Array  # (1,): how many casts did not fit
    visited: Array  # a flag for each triangle, by its low bits; clear between uses
    group: Array  # robots that stand too close together to pass between
    blank: Array  # a zero for each word of landmarks, and left so after each use


_local = threading.local()
_pools: dict[int, ThreadPoolExecutor] = {}


def scratch() -> Scratch:
    """The calling thread's working memory."""
    if not hasattr(_local, 'scratch'):
        _local.scratch = Scratch(
            np.empty((MAX_WEDGES, 6)),
            np.empty(MAX_WEDGES, np.int64),
            np.ones(1, np.int64),
            np.zeros(1, np.int64),
            np.zeros(2 * MAX_WEDGES, bool),
            np.empty(_LARGEST_GROUP, np.int64),
            np.zeros(_MOST_WORDS, np.uint32),
        )
    return _local.scratch


def cores() -> int:
    return int(numba.config.NUMBA_NUM_THREADS)


@inner
def own_tasks(tickets: Array, count: int, batch: int) -> Iterator[int]:
    """Those of `count` tasks that fall to this thread, which takes a `batch` with each ticket."""
    first = batch * take_ticket(tickets)
    while first < count:
        for task in range(first, min(first + batch, count)):  # noqa: UP028 (numba lacks yield from)
            yield task
        first = batch * take_ticket(tickets)


def run_kernel(kernel: Callable[..., Result], *arguments: Any, tasks: int) -> list[Result]:
    """As `on_all_cores`, for a kernel whose last two parameters are a Scratch and the tickets."""
    return on_all_cores(lambda tickets: kernel(*arguments, scratch(), tickets), tasks)


def on_all_cores(work: Callable[[Array], Result], tasks: int) -> list[Result]:
    """Call `work(tickets)` on up to NUMBA_NUM_THREADS threads, and return what each gave."""
    threads, tickets = cores(), np.zeros(1, np.int64)
    if os.getpid() not in _pools:  # threads do not survive a fork
        _pools[os.getpid()] = ThreadPoolExecutor(threads, 'landmark_cover')
    pool = _pools[os.getpid()]
    pulse()
    if tasks >= _MANY_TASKS:
        return _watched([pool.submit(work, tickets) for _ in range(threads)], tickets)
    helpers = [pool.submit(work, tickets) for _ in range(min(threads, tasks) - 1)]
    results = [work(tickets)]
    return results + [helper.result() for helper in helpers if not helper.cancel()]


def _watched(helpers: list[Future[Result]], tickets: Array) -> list[Result]:
    """Wait without working, so as to hear of a cancel. It ends the helpers' supply of tickets."""
    try:
        while wait(helpers, PULSE).not_done:
            pulse()
    except BaseException:
        while wait(helpers, PULSE / 100).not_done:
            tickets[0] = _NO_MORE
        raise
    return [helper.result() for helper in helpers]
