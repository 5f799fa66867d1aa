import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

import segnb as sg
from segnb.io import cells

CLEAN = sg.Segments([[0.5, 1, 1234.5, -2], [3, 4.25, 5, 6]])


@pytest.fixture
def read(tmp_path):
    def reader(content, name="map.csv", **options):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return sg.read_segments(path, **options)

    return reader


@pytest.mark.parametrize(
    "text",
    [
        "x0,y0,x1,y1\n0.5,1,1234.5,-2\n3,4.25,5,6\n",
        "X1, Y1 ,X2,Y2\r\n 0.5 ,1,1234.5,-2\r\n\r\n,,,\r\n3,4.25,5,6",
        "0.5,1,1234.5,-2\r3,4.25,5,6\r",
        "0.5  1 1.2345e3 −2\n  3 4.25 5 6\n",
        '"","x0","y0","x1","y1"\n"1",0.5,1,1234.5,-2\n"2",3,4.25,5,6\n',
        '"x0" "y0" "x1" "y1"\n"1" 0.5 1 1234.5 -2\n"2" 3 4.25 5 6\n',
        "Faults, 2024\n\nName;Start X (m);Start Y (m);End X (m);End Y (m)\n"
        "Å;0,5;1;1.234,5;-2\nB;3;4,25;5;6\n",
        "sep=;\nx_end;y_end;x_start;y_start\n1 234,5;-2;0,5;1\n5;6;3;4,25\n",
        'x0,y0,x1,y1,note\n0.5,1,"1,234.5",-2,"two\nlines, too"\n# a remark\n3,4.25,5,6\n',
        'x0,y0,x1,y1\n"0,5",1,"1234,5",-2\n3,"4,25",5,6\n',
        "#x0\ty0\tx1\ty1\tlength\n0.5\t1\t1234.5\t-2\tn/a\n3\t4.25\t5\t6\t\n",
        "x0,y0,x1,y1,\n0.5,1,1234.5,-2,7\n3,4.25,5,6,8\n",
        "# Faults along the plateau edge\nx0 y0 x1 y1\n0.5 1 1234.5 -2\n3 4.25 5 6\n",
        "Survey of 2024\n0.5,1,1234.5,-2\n3,4.25,5,6\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252"])
def test_every_form_gives_the_clean_result(read, text, encoding):
    assert read(text.replace("−", "-" if encoding == "cp1252" else "−").encode(encoding)) == CLEAN


def test_a_workbook_with_a_title_text_numbers_and_a_second_sheet(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    sheet = book.create_sheet("faults")
    for row in (
        ["Map"],
        [],
        [None, "X0", "Y0", "X1", "Y1"],
        [None, 0.5, 1, 1234.5, -2],
        [None, 3, "4,25", 5, 6],
    ):
        sheet.append(row)
    book.save(tmp_path / "map.xlsx")
    assert sg.read_segments(tmp_path / "map.xlsx") == CLEAN
    book.copy_worksheet(sheet)
    book.save(tmp_path / "map.xlsx")
    with pytest.raises(ValueError, match="layer="):
        sg.read_segments(tmp_path / "map.xlsx")
    assert sg.read_segments(tmp_path / "map.xlsx", layer="faults") == CLEAN


@pytest.mark.parametrize(
    ("name", "value", "options"),
    [
        ("angle", 30, {"angle_unit": "degrees", "angle_from": "east"}),
        ("angle", 60, {"angle_unit": "degrees", "angle_from": "north"}),
        ("Azimuth (°)", 240, {}),
        ("strike", 60, {"angle_unit": "degrees"}),
        ("Angle", 150, {"angle_unit": "degrees", "angle_from": "image"}),
        ("phi_rad", np.pi / 6, {}),
    ],
)
def test_angles(read, name, value, options):
    x = read(f"centre_x,centre_y,length,{name}\n1,2,3,{value}\n", **options)
    assert [*x.centres[0], *x.lengths, *x.directions] == pytest.approx([1, 2, 3, np.pi / 6])


@pytest.mark.parametrize(
    ("text", "message", "cure"),
    [
        ("x,y,length,phi\n1,2,3,1\n", "angle_unit=", {"angle_unit": "radians"}),
        ("x,y,length,angle_deg\n1,2,3,1\n", "angle_from=", {"angle_from": "north"}),
        ("a,b,c,d\n1,2,3,4\n", "columns=", {"columns": ["A", "b", "c", "d"]}),
        ("x0,y0,x1,y1,x2,y2\n1,2,3,4,5,6\n", "columns=", {"columns": ["x0", "y0", "x2", "y2"]}),
        ("X1,Y1,X2,Y2,X3,Y3\n0,0,1,1,5,5\n", 'columns="nodes"', {"columns": "nodes"}),
        ("x0;y0;x1;y1\n1.250;980;1.310;1.020\n", "decimal=", {"decimal": ","}),
        ("0 0\n3 4\n", 'columns="pairs"', {"columns": "pairs"}),
        ("x,y\n0,0\n3,4\n", 'columns="pairs"', {"columns": "pairs"}),
        ("x0,y0,x1,y1\n0,0,3,4".encode("utf-16-le"), '"utf-16-le"', {"encoding": "utf-16-le"}),
        ("x,y,length,phi_rad\n1,2,3,170\n", "several turns", {"angle_unit": "degrees"}),
        ("7,1,2,3,4,9\n", "columns=", {"columns": [1, 2, 3, 4]}),
        ("1,1,2,2,3,3\n", 'columns="nodes"', {"columns": "nodes"}),
        ("x0\ty0\tx1\ty1\n1,234\t2\t3\t4\n", "decimal=", {"decimal": ","}),
    ],
)
def test_an_ambiguity_names_the_argument_that_settles_it(read, text, message, cure):
    with pytest.raises(ValueError, match=message):
        read(text)
    assert len(read(text, **cure)) == 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x0,y0,x1,y1\n1,2,3,4\n\n1,2,oops,4\n", "map.csv: Line 4: column 3 holds 'oops'"),
        ("x0,y0,x1,y1\n1,2,3,4\n1,,3,4\n", "Line 3: column 2 is empty"),
        ("x0,y0,x1,y1\n1,2,3,4\n1,2,3\n", "Line 3: a value is missing"),
        ("x0,y0,x1,y1\n1,2,3,4\n1,2,nan,4\n", "Line 3"),
        ("x0,y0,x1,y1\n1,2,3,4\n1,2,1e999,4\n", "Line 3"),
        ("x0,y0,x1,y1\n#N/A,2,3,4\n", "Line 2"),
        ("x0,y0,x1,y1\n1,2,3,4\n#N/A,#N/A,#N/A,#N/A\n", "Line 3"),
        ("x0,y0,x1,y1\n1,2,3,4\n1,5,2,3,4\n", "Line 3: there are 5 values"),
        ("x0;y0;x1;y1\n1,5;2,5;3;4\n1.5;2;3;4\n", "Line 3: column 1 holds '1.5'"),
        ('x0,y0,x1,y1,note\n1,2,3,4,"open\n5,6,7,8,b\n', "Line 2: a quotation mark"),
        ("oops,2,3,4\n1,2,3,4\n", "Line 1"),
        ("1,2,3,4\n1,2,3,4,5\n", "Line 2"),
        ("x,y,length,phi_rad\n1,2,-3,1\n", "Line 2: the length is negative"),
        ("lon,lat,length,phi_rad\n24,60,25,1\n", "centres as longitude"),
        ("x (km),y (km),length (m),phi_rad\n1,2,3,1\n", "different units"),
        ("x0,y0,x1,y1\n", "no segments"),
        ("", "no segments"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(1, 256)), "not a text file"),
    ],
)
def test_a_broken_file_says_where_and_what(read, text, message):
    with pytest.raises(ValueError, match=message):
        read(text)


@pytest.mark.parametrize("padding", ["", "\t\t", "\tNaN\tNaN"])
def test_fracpaq_nodes(read, padding):
    text = f"0\t0\t2\t0.1\t4\t0\r\n1\t1\t1\t5{padding}\r\n"
    assert read(text, "nodes.txt") == sg.Segments([[0, 0, 4, 0], [1, 1, 1, 5]])
    pieces = sg.Segments([[0, 0, 2, 0.1], [2, 0.1, 4, 0], [1, 1, 1, 5]])
    assert read(text, "nodes.txt", polylines="pieces") == pieces


@pytest.mark.parametrize(("heading", "number"), [("", ""), ("number,", "7,")])
def test_filament_sensor_turns_the_other_way(read, heading, number):
    text = (
        f"#FilamentSensor-0.2\n%center_x\n440\n%filaments\n#{heading}center_x,center_y,length,angle,width\n"
        f"{number}10.0,20.0,8.0,30.0,2.5\n%orientation_field_1_filaments\n1,2,3,4,5\n"
    )
    x = read(text)
    assert [*x.centres[0], *x.lengths, *x.directions] == pytest.approx([10, 20, 8, 5 * np.pi / 6])
    with pytest.raises(ValueError, match="several times"):
        read("#time 0\n" + text)


@pytest.mark.parametrize(
    ("text", "message", "kept"),
    [
        ("0,0,1,1\n2,2,2,2\n3,3,3,3\n", r"Dropped 2 .* zero length \(lines 2, 3\)", 1),
        ("0,0,1,1\n1,1,0,0\n", r"Dropped 1 .* duplicates.*\(line 2\)", 1),
        ("0,0,1,1\n0,0,1,1,2,0\n", "1 of 2 traces are far from straight", 2),
    ],
)
def test_warnings_count_and_locate(read, text, message, kept):
    with pytest.warns(UserWarning, match=message) as record:
        assert len(read(text)) == kept
    assert record[0].filename == __file__


def test_a_file_over_the_limit_is_refused_unread(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(cells.MOST_BYTES + 1)
    with pytest.raises(ValueError, match="limit is 256 MiB"):
        sg.read_segments(tmp_path / "huge.csv")


@pytest.mark.parametrize("name", ["huge.xlsx", "huge.zip"])
def test_an_archive_is_judged_by_its_contents(tmp_path, monkeypatch, name):
    monkeypatch.setattr(cells, "MOST_BYTES", 10_000)
    with zipfile.ZipFile(tmp_path / name, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("part", bytes(10_001))
    with pytest.raises(ValueError, match="the limit is"):
        sg.read_segments(tmp_path / name)


def test_data_frames_convert_both_ways():
    assert sg.as_segments(CLEAN.to_frame()) == sg.as_segments(CLEAN.endpoints) == CLEAN
    assert sg.as_segments(CLEAN.to_frame().set_axis([*"abcd"], axis=1), columns=[*"abcd"]) == CLEAN
    with pytest.raises(ValueError, match="Row p: column 1 holds"):
        sg.as_segments(pd.DataFrame({"x0": "?", "y0": 1, "x1": 2, "y1": 3}, index=["p"]))


def test_a_described_angle_is_never_ignored(read):
    angle = {"angle_unit": "degrees", "angle_from": "north"}
    with pytest.raises(ValueError, match="read as end points"):
        read("1,1,2,90\n", **angle)
    x = sg.as_segments([[1, 1, 2, 90]], columns={"x": 0, "y": 1, "length": 2, "angle": 3}, **angle)
    assert x == sg.Segments([[0, 1, 2, 1]])


@pytest.mark.parametrize("header", [[["x0", "y0", "x1", "y1"]], []])
@pytest.mark.parametrize("place", [0, 1, 2])
def test_a_row_of_formulas_without_values_does_not_vanish(tmp_path, header, place):
    rows, book = CLEAN.endpoints.tolist(), openpyxl.Workbook()
    for row in [*header, *rows[:place], ["=1+1", "=2", "=3", "=4"], *rows[place:]]:
        book.active.append(row)
    book.save(tmp_path / "map.xlsx")
    with pytest.raises(ValueError, match=f"Line {len(header) + place + 1}: .* no stored value"):
        sg.read_segments(tmp_path / "map.xlsx")


def test_formulas_in_a_column_that_is_not_read_do_no_harm(tmp_path):
    CLEAN.to_frame().assign(length="=HYPOT(1, 2)").to_excel(tmp_path / "map.xlsx")
    assert sg.read_segments(tmp_path / "map.xlsx") == CLEAN


@pytest.mark.parametrize(
    ("encoding", "name"),
    [("cp1252", "Côte"), ("cp1250", "Žďár"), ("cp1251", "Разлом"), ("shift_jis", "断層")],
)
@pytest.mark.parametrize("stated", [True, False])
def test_names_in_an_old_encoding_do_no_harm(read, encoding, name, stated):
    text = f"name;x0;y0;x1;y1\n{name};0,5;1;1234,5;-2\n{name} 2;3;4,25;5;6\n"
    assert read(text.encode(encoding), encoding=encoding if stated else None) == CLEAN
