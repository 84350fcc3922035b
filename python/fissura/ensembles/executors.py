"""Handing jobs to an executor, and taking their results as they finish."""

import concurrent.futures
import sys
from collections.abc import Generator
from typing import Any, TypeAlias

import loky

from ..results import Result
from .jobs import InputFiles, Job, run_member

Outcomes: TypeAlias = Generator[tuple[int, Result], None, None]


def outcomes(jobs: dict[int, Job], files: InputFiles, executor: Any) -> Outcomes:
    """Each job's number and result. Closing it early cancels the rest."""
    if executor is None:
        return _on_local_processes(jobs, files)
    distributed = sys.modules.get("distributed")
    if distributed and isinstance(executor, distributed.Client):
        return _on_dask(jobs, files, executor)
    if not hasattr(executor, "submit"):
        raise TypeError(f"{executor!r} is no concurrent.futures executor and no Dask client")
    return _on_executor(jobs, files, executor)


def _on_executor(
    jobs: dict[int, Job], files: InputFiles, executor: concurrent.futures.Executor
) -> Outcomes:
    futures = {}
    try:
        for index, job in jobs.items():
            contents = [files.contents[path] for path in job.paths]
            try:
                futures[executor.submit(run_member, job, *contents)] = index
            except concurrent.futures.BrokenExecutor as error:
                yield index, Result({}, error)
        for future in concurrent.futures.as_completed(futures):
            yield futures[future], _result(future)
    finally:
        for future in futures:
            future.cancel()


def _on_dask(jobs: dict[int, Job], files: InputFiles, client: Any) -> Outcomes:
    from distributed import as_completed

    # Each file is sent once, as a task: unlike scattered data, that outlives a lost worker.
    needed = {path for job in jobs.values() for path in job.paths}
    sent = {path: client.submit(bytes, files.contents[path], pure=False) for path in needed}
    futures = {
        client.submit(run_member, job, *(sent[path] for path in job.paths), pure=False): index
        for index, job in jobs.items()
    }
    try:
        for future in as_completed(futures, loop=client.loop):  # type: ignore[no-untyped-call]
            yield futures[future], _result(future)
            del futures[future]
            future.release()
    finally:
        client.cancel([*futures, *sent.values()])


def _on_local_processes(jobs: dict[int, Job], files: InputFiles) -> Outcomes:
    """A process that dies takes its pool along, so the jobs that were under way are tried alone."""
    while jobs:
        threads = next(iter(jobs.values())).threads
        workers = min(len(jobs), max(1, loky.cpu_count() // threads))
        lost = []
        for index, result in _on_new_pool(jobs, files, workers):
            if isinstance(result.error, concurrent.futures.BrokenExecutor):
                lost.append(index)
            else:
                yield index, result
        lost.sort()
        for index in lost[:workers]:
            yield from _on_new_pool({index: jobs[index]}, files, 1)
        jobs = {index: jobs[index] for index in lost[workers:]}


def _on_new_pool(jobs: dict[int, Job], files: InputFiles, workers: int) -> Outcomes:
    # Unlike the standard pool, loky's neither forks nor imports the main script again.
    pool = loky.ProcessPoolExecutor(workers)
    is_done = False
    try:
        yield from _on_executor(jobs, files, pool)
        is_done = True
    finally:
        pool.shutdown(kill_workers=not is_done)


def _result(future: Any) -> Result:
    try:
        result: Result = future.result()
    except Exception as error:
        return Result({}, error)
    return result
