"""Share runs among threads, processes or a caller's executor, with a way to stop."""

import os
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import TypeVar

from threadpoolctl import ThreadpoolController

from .._support.notice import notice
from .parcel import Parcel, StalePolicyError
from .progress import Progress

Part = TypeVar("Part")

_WORTH_PROCESSES = 5.0  # seconds of Python work that repay the start of worker processes
_blas, _blas_lock = cache(ThreadpoolController), threading.Lock()


def share_out(
    job: Callable[..., Part], runs: int, steps: int, threads: bool, executor: Executor | None
) -> list[Part]:
    """Call ``job(range, on_block)`` on ranges that cover all the runs, and return its results in order.

    A run has `steps` steps. `threads` says that the job releases the interpreter's lock.
    """
    with notice() as show:
        progress = Progress(runs * steps, show)
        if executor is not None:
            sent = job if isinstance(executor, ThreadPoolExecutor) else Parcel(job)
            return _gather(executor, sent, _split(range(runs), 256), steps, progress)
        if min(runs, cores()) == 1:
            return [job(range(runs), progress.add)]
        if threads:
            with ThreadPoolExecutor(cores()) as pool:
                pieces = max(cores(), min(16 * cores(), runs * steps // 50_000))
                return _gather(pool, job, _split(range(runs), pieces), steps, progress)
        return _in_python(job, runs, steps, progress)


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Keep BLAS on one thread. On matrices this small its helpers only spin, and take the other cores.

    The setting is the whole process's. So one caller at a time makes it and undoes it, and a caller that
    overlaps with that one leaves it alone: it would take the limit for the original, and restore that.
    """
    with ExitStack() as stack:
        if _blas_lock.acquire(blocking=False):
            stack.callback(_blas_lock.release)
            stack.enter_context(_blas().limit(limits=1, user_api="blas"))
        yield


@cache
def _quota() -> int:
    import loky

    return int(loky.cpu_count())


def cores() -> int:
    """Count the cores that this process may use, within its affinity and any container's quota."""
    return min(_quota(), len(os.sched_getaffinity(0))) if hasattr(os, "sched_getaffinity") else _quota()


def _split(runs: range, pieces: int) -> list[range]:
    size = -(-len(runs) // pieces)
    return [runs[start : start + size] for start in range(0, len(runs), size)]


def _in_python(job: Callable[..., Part], runs: int, steps: int, progress: Progress) -> list[Part]:
    """Time the first two runs, and start worker processes if the rest would take long."""
    import loky

    parts, fastest = [], float("inf")
    for run in range(2):  # the first may include imports and compilation
        began = time.perf_counter()
        parts.append(job(range(run, run + 1), progress.add))
        fastest = min(fastest, time.perf_counter() - began)
    rest = range(2, runs)
    # A policy that holds, say, an open file stays in this process. So does one that would arrive changed.
    if len(rest) > 1 and fastest * len(rest) > _WORTH_PROCESSES and (parcel := Parcel(job)).content:
        pool = loky.ProcessPoolExecutor(min(cores(), len(rest)), env={"OPENBLAS_NUM_THREADS": "1"})
        try:  # the shutdown drops the chunks that wait, and fails if one of them has been cancelled
            return parts + _gather(pool, parcel, _split(rest, 256), steps, progress, cancel=False)
        except StalePolicyError:
            progress.stopped = False
        finally:
            pool.shutdown(kill_workers=True)
    return [*parts, job(rest, progress.add)]


def _gather(
    executor: Executor,
    job: Callable[..., Part],
    chunks: list[range],
    steps: int,
    progress: Progress,
    cancel: bool = True,
) -> list[Part]:
    shared = isinstance(executor, ThreadPoolExecutor)  # threads can report, and be stopped, within a run
    sizes: dict[Future[Part], int] = {}
    try:
        for chunk in chunks:
            sizes[executor.submit(job, chunk, progress.add if shared else None)] = len(chunk)
        pending = set(sizes)
        while pending:
            done, pending = wait(pending, timeout=0.1, return_when="FIRST_EXCEPTION")
            for future in done:
                future.result()
            progress.add(0 if shared else steps * sum(sizes[future] for future in done))
        return [future.result() for future in sizes]
    except BaseException:
        progress.stopped = True
        if cancel:
            for future in sizes:
                future.cancel()
        raise
