"""One run, from start to end."""

import tempfile
import warnings
from collections.abc import Iterable
from pathlib import Path

from .case import Case, Overrides, PathLike, Prepared, thread_count
from .errors import FissuraWarning, mistake
from .results import Result


def run(
    case: Case,
    overrides: Overrides | None = None,
    *,
    out: PathLike | None = None,
    resume: bool = False,
    threads: int | None = None,
) -> Result:
    """Solves a case, given as a path or as a dict with the keys of a case file.

    `overrides` has keys as for `--set`. With `out`, that folder gets the files that the command
    writes; without, no file is left behind. `resume` goes on from the checkpoint in `out`.
    `threads` defaults to one for each core.

    Raises `InputError`, `SolveError` or `WriteError`. Ctrl-C stops it after the present step.
    """
    prepared = Prepared.of(case).changed(overrides)
    if resume and out is None:
        raise mistake("there is no run to resume", "give its folder as `out`")
    if out is None:
        result = solve(prepared.changed({"output.report": False}), None, threads)
    else:
        result = solve(prepared, Path(out), threads, resume)
    warn(result.summary["warnings"])
    return result


def solve(
    prepared: Prepared, out: Path | None, threads: int | None, resume: bool = False
) -> Result:
    if out is None:
        with tempfile.TemporaryDirectory(prefix="fissura-") as scratch:
            return solve(prepared, Path(scratch), threads)
    prepared.native().run(out, thread_count(threads), resume)
    return Result.read(out)


def warn(messages: Iterable[str]) -> None:
    """Issues warnings at the line that called the caller."""
    for message in messages:
        warnings.warn(message, FissuraWarning, stacklevel=3)
