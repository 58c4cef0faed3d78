"""Where a study's blocks run: here, on this machine's cores, or on any executor. The results are the same."""

import multiprocessing
import os
import pickle
import signal
import threading
import time
import warnings
from collections.abc import Generator
from concurrent.futures import BrokenExecutor, CancelledError, Executor, as_completed
from contextlib import closing
from typing import Protocol

from censorcore import validate
from censorcore.errors import InputError
from censorcore.simulation.blocks import Block, Plan

WORKERS, SCHEDULER = "CENSORCORE_WORKERS", "CENSORCORE_SCHEDULER"
_WORTH_A_POOL = 2.0  # seconds of work, past and expected, that repay starting processes
_CONNECT_SECONDS = 4
_seconds_simulated = 0.0

Finished = Generator[tuple[range, list[Block]], None, None]


class Cluster(Protocol):
    """What we need of a Dask client. Dask is optional, so its own class is not named."""

    status: str

    def get_executor(self, *, pure: bool) -> Executor: ...
    def close(self) -> object: ...


_clients: dict[str, Cluster] = {}


def worker_count(workers: int | None = None) -> int:
    if workers is not None:
        return validate.whole_number("workers", workers, minimum=1)
    if text := os.environ.get(WORKERS):
        return validate.whole_number(WORKERS, int(text) if text.isdecimal() else text, minimum=1)
    import loky

    return loky.cpu_count()  # the cores that this process may use, which in a container can be few


def dask_client(address: str) -> Cluster:
    """A client of the Dask scheduler at this address, which must have workers. It is kept for as long as it lives."""
    if address in _clients and _clients[address].status != "running":
        _clients.pop(address).close()
    if address not in _clients:
        _clients[address] = _connect(address)
    return _clients[address]


def _connect(address: str) -> Cluster:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "a scheduler needs Dask; install censorcore with its extra, as in: pip install '.[dask]'"
        ) from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    try:
        client.wait_for_workers(1, timeout=_CONNECT_SECONDS)
    except TimeoutError:
        client.close()
        raise InputError(
            f"the Dask scheduler at {address} has no workers; start one with: dask worker {address}"
        ) from None
    return client


def _run_pickled(plan: bytes, batch: range) -> list[Block]:
    return pickle.loads(plan).run(batch)


def _on_executor(plan: Plan, batches: list[range], executor: Executor, own: bool = False) -> Finished:
    """A batch depends on its blocks' numbers alone, so one that an executor loses is simply run again here."""
    import cloudpickle

    payload = cloudpickle.dumps(plan)  # by value, so that a notebook's own family or objective travels too
    futures, waiting = {}, set(batches)
    try:
        for batch in batches:
            futures[executor.submit(_run_pickled, payload, batch)] = batch
        for future in as_completed(futures):
            yield futures[future], future.result()
            waiting.remove(futures[future])
    except (BrokenExecutor, CancelledError):
        warnings.warn(f"the workers were lost; running the last {len(waiting)} batches in this process", stacklevel=2)
    finally:
        for future in () if own else futures:  # our own pool is killed instead
            future.cancel()
    yield from ((batch, plan.run(batch)) for batch in batches if batch in waiting)


def _serve(parent: int) -> None:
    """A local worker leaves Ctrl-C to its parent, and exits if that is killed outright."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()


def _on_this_machine(plan: Plan, workers: int | None) -> Finished:
    count, batches = worker_count(workers), plan.batches
    if workers is None and count > 1 and _seconds_simulated < _WORTH_A_POOL:
        began, first = time.perf_counter(), batches.pop(0)
        yield first, plan.run(first)
        if _seconds_simulated + (time.perf_counter() - began) * (1 + len(batches)) < _WORTH_A_POOL:
            count = 1
    if count == 1 or len(batches) < 2 or multiprocessing.current_process().daemon:
        yield from ((batch, plan.run(batch)) for batch in batches)
        return
    import loky

    pool = loky.get_reusable_executor(
        count, initializer=_serve, initargs=(os.getpid(),), env={"OPENBLAS_NUM_THREADS": "1"}
    )
    try:
        yield from _on_executor(plan, batches, pool, own=True)
    except BaseException:
        pool.shutdown(kill_workers=True)
        raise


def run_blocks(
    plan: Plan, executor: Executor | Cluster | None, workers: int | None, progress: bool | None
) -> list[list[Block]]:
    from tqdm import tqdm

    global _seconds_simulated
    if executor is not None and workers is not None:
        raise InputError("give executor or workers, not both")
    if executor is None and workers is None and (address := os.environ.get(SCHEDULER)):
        executor = dask_client(address)
    if executor is not None and hasattr(executor, "get_executor"):  # a Dask client
        executor = executor.get_executor(pure=False)
    if executor is not None and not hasattr(executor, "submit"):
        raise InputError(f"executor must be a concurrent.futures executor or a Dask client, not {executor!r}")
    finished = _on_this_machine(plan, workers) if executor is None else _on_executor(plan, plan.batches, executor)
    began, results = time.perf_counter(), {}
    # With disable=None, tqdm draws only on a terminal, so logs and stored outputs stay clean.
    hidden = None if progress is None else not progress
    with (
        closing(finished),
        tqdm(total=plan.reps, unit="rep", disable=hidden, delay=0 if progress else 2, leave=False) as bar,
    ):
        for batch, result in finished:
            results[batch] = result
            bar.update(len(result[0].estimates.values))
    _seconds_simulated += time.perf_counter() - began
    return [results[batch] for batch in plan.batches]
