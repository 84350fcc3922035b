"""Cases from paths or dicts, with overrides."""

import json
import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Self, TypeAlias

import numpy as np

from . import _native, arrays
from .arrays import Floats
from .encoding import Encoder, Key, dotted
from .errors import NO_FILE, mistake
from .mesh import Mesh

PathLike: TypeAlias = str | os.PathLike[str]
Case: TypeAlias = PathLike | Mapping[str, Any]
Overrides: TypeAlias = Mapping[str, Any]

_DIMENSION_OF_TABLE = {"rock": 2, "fracture": 1}


def load(file: PathLike) -> dict[str, Any]:
    """A case file as a dict to edit. The files that it names are given absolute paths."""
    prepared = Prepared.of(file)
    return prepared.naming(prepared.files()).tables()


def mesh_of(case: Case, overrides: Overrides | None = None) -> Mesh:
    """The mesh that a case describes. Only its `mesh` and `units` are read."""
    return Prepared.of(case).changed(overrides).read_mesh()


@dataclass(frozen=True)
class Prepared:
    """A case in the form that the compiled module takes. It can be sent to another process."""

    text: str
    file: Path
    overrides: tuple[str, ...] = ()
    mesh: Mesh | None = None
    per_element: Mapping[str, tuple[Key, Floats]] = field(default_factory=dict)

    @classmethod
    def of(cls, case: Case) -> Self:
        if isinstance(case, str | os.PathLike):
            return cls(_native.CaseText.read(Path(case)), Path(case).absolute())
        if not isinstance(case, Mapping):
            raise TypeError(f"a case is a path or a dict, not {type(case).__name__}")
        encoder = Encoder()
        text = encoder.document(case)
        return cls(text, Path.cwd() / NO_FILE, (), encoder.mesh, encoder.per_element)

    def changed(self, overrides: Overrides | None) -> Self:
        if overrides is None:
            return self
        if not isinstance(overrides, Mapping):
            raise TypeError(f"overrides are a dict, not {type(overrides).__name__}")
        encoder = Encoder()
        encoder.mesh = None if "mesh" in overrides else self.mesh
        encoder.per_element = dict(self.per_element)
        added = [encoder.override(key, value) for key, value in overrides.items()]
        return replace(
            self,
            overrides=(*self.overrides, *added),
            mesh=encoder.mesh,
            per_element=encoder.per_element,
        )

    def tables(self) -> dict[str, Any]:
        """The keys and values, with the overrides applied."""
        text = _native.CaseText(self.text, self.file, list(self.overrides), None, []).json()
        tables = json.loads(text, parse_float=_whole_if_exact)
        return tables if isinstance(tables, dict) else {}

    def files(self) -> dict[Key, Path]:
        """The files that it names, by the keys that name them."""
        return {key: self.file.parent / name for key, name in _file_names((), self.tables())}

    def naming(self, files: Mapping[Key, Path]) -> Self:
        """The same case, with these files at these keys."""
        return self.changed({dotted(key): path for key, path in files.items()})

    def read_mesh(self) -> Mesh:
        if self.mesh is not None:
            return self.mesh
        tables = self.tables()
        text = json.dumps({key: tables[key] for key in ("units", "mesh") if key in tables})
        alone = _native.CaseText(text, self.file.with_name(NO_FILE), [], None, [])
        return Mesh._unpack(alone.mesh())

    def native(self) -> _native.CaseText:
        fields = []
        if self.per_element:
            mesh, tables = self.read_mesh(), self.tables()
            # An override may have replaced an array.
            in_use = json.dumps(tables)
            fields = [
                (name, arrays.pack_floats(_on_whole_mesh(key, values, mesh, tables)))
                for name, (key, values) in self.per_element.items()
                if json.dumps(name) in in_use
            ]
        packed = None if self.mesh is None else self.mesh._pack()
        return _native.CaseText(self.text, self.file, list(self.overrides), packed, fields)


def thread_count(threads: int | None) -> int:
    """The count that the compiled module takes, in which 0 is one for each core."""
    if threads is not None and not 1 <= threads < 2**16:
        raise mistake(f"threads cannot be {threads}", "give 1 or more, or None for all cores")
    return threads or 0


def _whole_if_exact(text: str) -> float:
    number = float(text)
    return int(number) if number.is_integer() and abs(number) < 2**53 else number


def _file_names(key: Key, value: Any) -> Iterator[tuple[Key, str]]:
    if isinstance(value, dict):
        for name, child in value.items():
            yield from _file_names((*key, name), child)
    elif isinstance(value, str):
        match key:
            case ("mesh", "file" | "traces" | "domain") | ("fit", "data", _):
                yield key, value
            case ("fit", "data", _, "file") | (_, _, _, *_, "steps" | "linear"):
                yield key, value


def _on_whole_mesh(key: Key, values: Floats, mesh: Mesh, tables: dict[str, Any]) -> Floats:
    """Places values that were given for the elements of a table's group."""
    count = len(mesh.elements)
    members = np.arange(count)
    if key[0] in _DIMENSION_OF_TABLE:
        table = tables[key[0]][key[1]]
        group = table.get("group", key[1])
        names = [str(name) for name in (group if isinstance(group, list) else [group])]
        if "box" not in table and names and all(name in mesh.groups for name in names):
            members = np.concatenate([mesh.groups[name] for name in names])
            members = members[mesh.dimensions[members] == _DIMENSION_OF_TABLE[key[0]]]
    if len(values) == len(members):
        placed = np.full(count, np.nan)
        placed[members] = values
        return placed
    if len(values) == count:
        return values
    for_group = f"{len(members)}, one for each element of its group, or " * (len(members) != count)
    raise mistake(
        f"{'.'.join(key)}: the array has {len(values)} values",
        f"give {for_group}{count}, one for each element of the mesh",
    )
