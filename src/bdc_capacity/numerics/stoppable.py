"""Running kernels on threads so that Ctrl-C stops them, which Python alone cannot do."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import numpy as np

Result = TypeVar("Result")
TASKS_AHEAD = 16  # for each thread


def stoppable(
    work: Callable[[int, np.ndarray], Result], tasks: int, threads: int
) -> Iterator[Result]:
    """work(task, stop) for each task, in order. Its kernel must return soon after stop[0] is set.

    That happens only once no further result can be read.
    """
    work(0, np.ones(1, bool))  # only compiles, here where Ctrl-C can interrupt that
    stop, ahead = np.zeros(1, bool), TASKS_AHEAD * threads
    with ThreadPoolExecutor(threads) as pool:
        try:
            for first in range(0, tasks, ahead):
                yield from pool.map(work, range(first, min(first + ahead, tasks)), [stop] * ahead)
        finally:
            stop[0] = True
