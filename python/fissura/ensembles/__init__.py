"""Many runs of one case, on local processes or a cluster."""

from collections.abc import Iterable
from contextlib import closing
from pathlib import Path
from typing import Any

from ..case import Case, Overrides, PathLike, Prepared, thread_count
from ..errors import InputError
from ..results import Result
from ..running import warn
from .executors import outcomes
from .jobs import InputFiles, Job
from .outcome import Ensemble
from .store import Store

__all__ = ["Ensemble", "ensemble"]


def ensemble(
    case: Case,
    members: Iterable[Overrides],
    executor: Any = None,
    *,
    out: PathLike | None = None,
    fields: bool = False,
    threads: int = 1,
) -> Ensemble:
    """Runs a case once for each dict of overrides, and returns the results in that order.

    `executor` is a `concurrent.futures` executor or a Dask client, which is left running. The
    default is a local process for each core. The case's input files are sent to the workers.

    With `out`, each finished member is kept there, and is not run again unless the case, its files,
    the member or fissura's version have changed. `fields` keeps each member's fields as well, and
    `threads` is the count for each member.

    A member that fails gives a warning and a result with an `error`, and the others go on.
    """
    thread_count(threads)
    base = Prepared.of(case).changed({"output.report": False, "output.fields": fields})
    # A case that is no TOML or JSON is reported once, and not by every member.
    base.tables()
    members, files = list(members), InputFiles()
    store = None if out is None else Store(Path(out))
    results: dict[int, Result] = {}
    jobs: dict[int, Job] = {}
    for index, member in enumerate(members):
        try:
            job = Job.of(base.changed(member), files, threads)
        except InputError as error:
            results[index] = Result({}, error)
            continue
        if kept := store and store.find(index, job):
            results[index] = kept
        else:
            jobs[index] = job
    reused = [index for index, result in results.items() if result.error is None]

    with closing(outcomes(jobs, files, executor)) as finished:
        for index, result in finished:
            results[index] = result
            if store and result.error is None:
                store.keep(index, jobs[index], result)

    outcome = Ensemble([results[index] for index in range(len(members))], members, reused)
    if store:
        store.list_members(outcome)
    warn(outcome._warnings())
    return outcome
