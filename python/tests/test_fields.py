"""Other programs read the fields, and find the values that the tables give."""

from pathlib import Path
from xml.etree import ElementTree

import meshio
import numpy as np
from numpy.testing import assert_allclose, assert_array_equal
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

import fissura

SOLUTE = "Cs <137> & co"


def with_meshio(path: Path) -> tuple:
    mesh = meshio.read(path)
    return mesh.points, mesh.point_data, sum(len(block) for block in mesh.cells)


def with_vtk(path: Path) -> tuple:
    reader = vtkXMLUnstructuredGridReader()
    reader.SetFileName(str(path))
    reader.Update()
    grid, data = reader.GetOutput(), reader.GetOutput().GetPointData()
    arrays = [data.GetArray(index) for index in range(data.GetNumberOfArrays())]
    fields = {array.GetName(): vtk_to_numpy(array) for array in arrays}
    return vtk_to_numpy(grid.GetPoints().GetData()), fields, grid.GetNumberOfCells()


def test_meshio_and_vtk_read_what_the_profile_holds(column: dict) -> None:
    east, north = 466_000, 6_691_000
    column["mesh"]["rectangle"] = {
        "x": [east, east + 20],
        "y": [north, north + 1],
        "cells": [20, 2],
    }
    column["rock"]["domain"] = {"conductivity": 1e-4, "porosity": 0.02, "diffusion": 3e-5}
    column["fracture"] = {"bottom": {"aperture": 4e-4, "conductivity": 9, "dispersivity": 0.7}}
    column["boundary"]["left"] = {"head": 1.5, "inflow_concentration": 3}
    column["solute"], column["probe"] = {SOLUTE: {}}, {}
    column["profile"] = {"joint": {"from": [east, north], "to": [east + 20, north], "points": 21}}
    profile = fissura.run(column, out="out").profiles["joint"]
    assert np.ptp(profile[SOLUTE]) > 1

    pieces = ElementTree.parse("out/fields.pvd").findall(".//DataSet")
    assert [float(piece.attrib["timestep"]) for piece in pieces] == [6, 22]
    for piece in pieces:
        rows = profile["time"] == float(piece.attrib["timestep"])
        readings = [read(Path("out", piece.attrib["file"])) for read in (with_meshio, with_vtk)]
        assert readings[0][2] == readings[1][2] > 60
        for points, fields, _ in readings:
            nodes = [np.hypot(*(points[:, :2] - [x, north]).T).argmin() for x in profile["x"][rows]]
            assert_array_equal(points[nodes, 0], profile["x"][rows])
            for name in ["head", SOLUTE]:
                assert_allclose(fields[name][nodes], profile[name][rows], rtol=1e-12, atol=1e-15)


def test_every_reader_finds_the_same_in_arrays_of_many_blocks(column: dict) -> None:
    column["mesh"]["rectangle"]["cells"] = [255, 63]  # The heads fill one block exactly.
    del column["solute"], column["time"], column["boundary"]["left"]["concentration"]
    fissura.run(column, out="out")
    path = Path("out/fields/0000.vtu")
    ours = fissura.Fields._from_vtu(0, path.read_bytes())
    assert_allclose(ours["head"], (20 - ours.points[:, 0]) * 0.1 / 8, atol=1e-10)
    assert_array_equal(ours.at_elements["aperture"], np.zeros(255 * 63))
    for points, fields, _ in (with_meshio(path), with_vtk(path)):
        assert_array_equal(points[:, :2], ours.points)
        assert_array_equal(fields["head"], ours["head"])


def test_the_uncompressed_files_of_the_first_release_still_open() -> None:
    path = Path(__file__).parents[2] / "crates/fissura/tests/format-1/saturated/fields/0000.vtu"
    ours, (points, fields, cells) = fissura.Fields._from_vtu(0, path.read_bytes()), with_vtk(path)
    assert_array_equal(ours.points, points[:, :2])
    assert_array_equal(ours["tracer"], fields["tracer"])
    assert len(ours.elements) == cells
