import numpy as np
import pytest
import scan_files as made
from scan_files import COLORS, POINTS, TRIANGLES, UV_UP
from scene_files import vtk, vtk_data
from vtkmodules.util.numpy_support import numpy_to_vtk
from vtkmodules.vtkCommonCore import vtkBitArray, vtkStringArray
from vtkmodules.vtkFiltersCore import vtkAppendFilter, vtkStripper

from mien import InputError

HEADER = "# vtk DataFile Version 3.0\n\nASCII\nDATASET "


@pytest.fixture(params=[(False, 42), (True, 42), (False, 51), (True, 51)], ids=str)
def read(request, tmp_path):
    return lambda data, **options: made.read(
        tmp_path,
        {"a.vtk": vtk(tmp_path, data, *request.param), "skin.png": made.image()},
        **options,
    )


def named(values, name):
    array = numpy_to_vtk(values, deep=True)
    array.SetName(name)
    return array


def through(step, data):
    step.SetInputData(data)
    step.Update()
    return step.GetOutput()


def test_colours_and_uvs_are_found_among_other_arrays(read, tmp_path):
    data, notes, flags = vtk_data(colors=None), vtkStringArray(), vtkBitArray()
    for note in ("POINTS 3", "", "long " * 30):
        notes.InsertNextValue(note)
        flags.InsertNextValue(1)
    for name, array in {"notes": notes, "flags": flags}.items():
        array.SetName(name)
        data.GetFieldData().AddArray(array)
    normals = named(POINTS, "Normals")
    normals.SetComponentName(0, "x")  # Written as metadata.
    normals.GetRange(-1)
    data.GetPointData().SetNormals(normals)
    data.GetPointData().SetScalars(named(np.arange(5.0), "depth"))
    data.GetPointData().SetTCoords(named(UV_UP, "uv"))
    data.GetPointData().AddArray(named(np.arange(5), "1st count"))
    data.GetPointData().AddArray(named(COLORS, "RGB"))
    scan = read(data, texture=tmp_path / "skin.png")
    made.assert_is_textured(scan)
    np.testing.assert_array_equal(scan.colors, COLORS)


def test_an_unstructured_grid_with_cell_colours(read):
    data = vtk_data(colors=None)
    data.GetCellData().SetScalars(named(COLORS[[3, 0, 3, 3, 3]], "paint"))
    scan = read(through(vtkAppendFilter(), data))
    made.assert_is_the_mesh(scan)
    np.testing.assert_array_equal(scan.colors[4], COLORS[3])


def test_strips_keep_their_winding(read):
    scan = read(through(vtkStripper(), vtk_data(TRIANGLES.tolist())))
    cycles = [
        {tuple(np.roll(t, -t.argmin())) for t in each} for each in (scan.triangles, TRIANGLES)
    ]
    assert cycles[0] == cycles[1]


def test_points_alone(read):
    scan = read(vtk_data([]))
    assert scan.triangles is None
    np.testing.assert_array_equal(scan.colors, COLORS)


def test_scalars_with_a_lookup_table(tmp_path):
    text = (
        f"{HEADER}POLYDATA\nPOINTS 2 float\n0 0 0 1 1 1\nPOINT_DATA 2\nSCALARS s float\n"
        "LOOKUP_TABLE t\n1 0\nLOOKUP_TABLE t 2\n1 0 0 1\n0 0 1 1\n"
    )
    assert made.read(tmp_path, {"a.vtk": text}).colors.tolist() == [[0, 0, 255], [255, 0, 0]]


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("POLYDATA\nPOINTS 30000000 float\n", "30,000,000 points"),
        ("STRUCTURED_POINTS\nDIMENSIONS 2 2 2\n", "a volume"),
        ("POLYDATA\nPOINTS 1 float\n0 0 zero\n", "line 6 has"),
        ("POLYDATA\nPOINTS 1 float\n0 0 0\nPOLYGONS 1 4\n3 0 1 2\n", "beyond the 1"),
    ],
    ids=range(4),
)
def test_faults_are_named(tmp_path, body, cause):
    with pytest.raises(InputError, match=cause):
        made.read(tmp_path, {"a.vtk": HEADER + body})
