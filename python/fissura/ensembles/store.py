"""An ensemble's output folder: an ordinary results folder for each member, and a list of them."""

import hashlib
import json
from pathlib import Path

from ..errors import WriteError, mistake
from ..results import LISTING, Result, listed
from .jobs import Job
from .outcome import Ensemble

_RECORD = "member.json"
_INDEX = "ensemble.json"


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        if (folder / _INDEX).exists() and _INDEX not in listed(folder):
            raise _in_the_way(folder / _INDEX)
        if set(listed(folder)) - {_INDEX}:
            raise mistake(f"{folder} holds a single run", "choose another output folder")
        # An earlier list must not vouch for members that this run replaces.
        _replace(folder, {})

    def find(self, index: int, job: Job) -> Result | None:
        """The result that was kept for this very job, if it is whole."""
        folder = self._member(index)
        try:
            record = json.loads((folder / _RECORD).read_bytes())
            files = {name: (folder / name).read_bytes() for name in listed(folder)}
        except (OSError, ValueError):
            return None
        files.pop(_RECORD, None)
        is_same = isinstance(record, dict) and record.get("input") == job.fingerprint
        return Result(files) if is_same and record.get("output") == _digests(files) else None

    def keep(self, index: int, job: Job, result: Result) -> None:
        record = {
            "overrides": job.case.overrides,
            "input": job.fingerprint,
            "output": _digests(result._files),
        }
        _replace(self._member(index), result._files | {_RECORD: _json(record)})

    def list_members(self, ensemble: Ensemble) -> None:
        members = [
            {"status": "complete", "folder": self._member(index).name}
            if result.error is None
            else {"status": "failed", "error": str(result.error)}
            for index, result in enumerate(ensemble)
        ]
        _replace(self.folder, {_INDEX: _json({"members": members})})

    def _member(self, index: int) -> Path:
        return self.folder / f"{index:04}"


def _replace(folder: Path, files: dict[str, bytes]) -> None:
    """Writes files in place of those that were written there before, and touches no others."""
    earlier = listed(folder)
    for name in files:
        if name not in earlier and (folder / name).exists():
            raise _in_the_way(folder / name)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name in earlier:
            (folder / name).unlink()
        (folder / LISTING).write_bytes("".join(f"{name}\n" for name in files).encode())
        for name, content in files.items():
            (folder / name).parent.mkdir(exist_ok=True)
            (folder / name).write_bytes(content)
    except OSError as error:
        raise WriteError(f"cannot write {error.filename or folder}: {error.strerror}") from error


def _in_the_way(file: Path) -> Exception:
    cause = f"{file}: this file is in the way, and no run wrote it here"
    return mistake(cause, "move it, or choose another output folder")


def _digests(files: dict[str, bytes]) -> dict[str, str]:
    return {name: hashlib.sha256(content).hexdigest() for name, content in files.items()}


def _json(value: object) -> bytes:
    return json.dumps(value, indent=2).encode() + b"\n"
