"""Rows and columns that are not what they seem, and data that are given in the wrong way."""

import json

import geopandas
import numpy as np
import pandas as pd
import pyogrio
import pytest
import shapely
from cases import SQUARE

import segnb as sg

NAMED = "name,x0,y0,x1,y1\nA,0,0,3,4\n{}\nC,10,0,15,12\n"
LINE = {"type": "LineString", "coordinates": [[500_000, 6_700_000], [500_003, 6_700_004]]}


@pytest.fixture
def lengths(tmp_path):
    def reader(text, name="map.csv", **options):
        (tmp_path / name).write_text(text)
        return sg.read_segments(tmp_path / name, **options).lengths.round(9).tolist()

    return reader


@pytest.mark.parametrize(
    "text",
    [
        NAMED.format("# B,30,10,40,25"),
        NAMED.format("#B,30,10,40,25"),
        "x0,y0,x1,y1\n0,0,3,4\n#30,10,40,25\n10,0,15,12\n",
        'id,WKT\nA,"LINESTRING (0 0, 3 4)"\n# B,"LINESTRING (0 0, 9 9)"\n'
        'C,"LINESTRING (10 0, 15 12)"\n',
        "name,x0,y0,x1,y1\n#1,0,0,3,4\n# 2,30,10,40,25\n#3,10,0,15,12\n",
    ],
)
def test_a_commented_row_is_left_out_and_listed(lengths, text):
    with pytest.warns(UserWarning, match=r"marked as comments.*\(line 3\)"):
        assert lengths(text) == [5, 13]


def test_a_mark_on_every_row_is_part_of_the_names(lengths):
    assert lengths("name,x0,y0,x1,y1\n# 1,0,0,3,4\n# 2,10,0,15,12\n") == [5, 13]
    assert lengths('id,WKT\n#1,"LINESTRING (0 0, 3 4)"\n#2,"LINESTRING (0 0, 0 2)"\n') == [5, 2]


def test_a_last_row_whose_grade_is_average_is_data(lengths):
    assert lengths("x0,y0,x1,y1,grade\n0,0,3,4,good\n10,0,15,12,poor\n1,1,1,8,average\n") == [
        5,
        13,
        7,
    ]
    with pytest.raises(ValueError, match="Line 3: column 3 is empty"):
        lengths("x0,y0,x1,y1,grade\n0,0,3,4,good\n1,1,,8,average\n10,0,15,12,poor\n")


def test_names_with_a_mark_survive_a_title_and_a_total(lengths):
    text = "Survey,2021,5\nname,x0,y0,x1,y1\n# 1,0,0,3,4\n# 2,10,0,15,12\nTotal,10,0,18,16\n"
    with pytest.warns(UserWarning, match="statistics of the others"):
        assert lengths(text) == [5, 13]
    assert lengths("id,x,y\nA,0,0\nA,3,4\n%B,10,0\n%B,15,12\n", trace="id") == [5, 13]


VERTICES = pd.DataFrame(
    [[0, 0, 7, 0], [0, 2, 7, 0], [9, 9, 7, 1], [9, 12, 7, 1], [5, 0, 8, 0], [5, 1, 8, 0]]
    + [[5, 1, 8, 1], [5, 4, 8, 1]],
    columns=["X", "Y", "fid", "vertex_part"],
).assign(length=5.0, vertex_index=[0, 1, 2, 3] * 2, angle=0.0)


def test_vertices_with_a_length_and_an_angle_are_not_centres(lengths):
    with pytest.raises(ValueError, match="holds one point. Pass trace="):
        lengths(VERTICES.to_csv(index=False))


@pytest.mark.parametrize("form", ["file", "table", "points"])
def test_the_gap_between_the_parts_of_a_trace_is_not_bridged(lengths, form):
    points = geopandas.GeoDataFrame(VERTICES, geometry=shapely.points(VERTICES[["X", "Y"]]))
    with pytest.warns(UserWarning, match="1 trace.* have gaps"):
        if form == "file":
            found = lengths(VERTICES.to_csv(index=False), trace="fid")
        else:
            found = sg.as_segments(VERTICES if form == "table" else points, trace="fid").lengths
    assert list(found) == [2, 3, 4]


def test_a_first_row_that_encloses_the_others_draws_a_warning(lengths):
    with pytest.warns(UserWarning, match="Line 1 .* bounding box"):
        assert len(lengths("-5,0,30,40\n0,0,3,4\n10,0,15,12\n7,7,7,9\n")) == 4


@pytest.mark.parametrize("name", ["planes.csv", "planes.txt"])
def test_polygons_in_space_are_refused(lengths, name):
    text = "1 0 2 5 0 2 5 3 6 1 3 6\n0 0 0 4 4 0 4 4 3 0 0 3\n"
    with pytest.raises(ValueError, match="polygons in space|no header to say"):
        lengths(text, name)
    assert (
        len(lengths("0 0 9 0 20 1 30 0 41 2 90 0\n0 5 11 7 25 5 40 6 52 5 90 5\n", "bent.txt")) == 2
    )


def test_the_cure_for_blocks_of_numbered_vertices_works(lengths):
    text = (
        "gamma 800\n#1\n4 0 1 1 0 50\n4 1 1 3 0 50\n$end 1\n#1\n5 0 6 0 0 9\n5 1 9 4 0 9\n$end 1\n"
    )
    with pytest.raises(ValueError, match=r"columns=\[2, 3\], trace=0"):
        lengths(text, "snakes.txt")
    assert lengths(text, "snakes.txt", columns=[2, 3], trace=0) == [2, 5]


@pytest.mark.parametrize(
    "header",
    [
        "vertex_x,vertex_y,vertex_z",
        "x,y,vertex_z",
        "easting,northing,z",
        "X (m),Y (m),Elevation (m)",
    ],
)
def test_steep_traces_are_noticed_under_any_names(lengths, header):
    with pytest.warns(UserWarning, match="are steep"):
        assert lengths(f"id,{header}\na,500,0,0\na,503,4,20\n", trace="id") == [5]


def collection(properties, **members):
    feature = {"type": "Feature", "properties": properties, "geometry": LINE}
    return json.dumps({"type": "FeatureCollection", **members, "features": [feature]})


def test_a_null_system_and_a_list_of_booleans_do_no_harm(lengths):
    assert lengths(collection({}, crs=None), "map.geojson") == [5]
    assert lengths(collection({"crs": "mine"}), "map.geojson") == [5]
    assert lengths(collection({"seen": [True, False], "n": 1}), "map.geojson", trace="n") == [5]


def test_esris_json_keeps_its_system(tmp_path):
    features = [{"attributes": {"id": 1}, "geometry": {"paths": [LINE["coordinates"]]}}]
    layer = {"geometryType": "esriGeometryPolyline", "spatialReference": {"wkid": 3067}}
    layer |= {"fields": [{"name": "id", "type": "esriFieldTypeInteger"}], "features": features}
    (tmp_path / "map.json").write_text(json.dumps(layer))
    assert sg.read_segments(tmp_path / "map.json").crs.to_epsg() == 3067


def test_the_cure_for_several_layers_works(tmp_path):
    path = tmp_path / "map.gpkg"
    for k, layer in enumerate(["east", "west"]):
        sg.Segments([[5e5 + k, 7e6, 5e5, 7e6 + 9]]).to_geoframe(3067).to_file(path, layer=layer)
    with pytest.raises(ValueError, match="layer=.*a list of them"):
        sg.read_segments(path)
    assert len(sg.read_segments(path, layer=["east", "west"])) == 2


def test_a_proxy_of_the_environment_does_not_become_an_option(lengths, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setenv("GDAL_HTTP_PROXY", "127.0.0.1:9")
        lengths(collection({}), "map.geojson")
    assert pyogrio.get_gdal_config_option("GDAL_HTTP_PROXY") is None


X = sg.Segments(np.array([[0.1, 0.5, 0.9, 0.5], [0.5, 0.1, 0.5, 0.9]]))


@pytest.mark.parametrize("convert", [sg.as_segments, sg.as_network])
@pytest.mark.parametrize(
    ("data", "options", "cause"),
    [
        (X.endpoints, {"snap": True}, "snap must be a distance.*not True"),
        (np.zeros((3, 3, 3)), {}, "must be a file, Shapely geometries"),
    ],
)
def test_data_that_are_given_in_the_wrong_way(convert, data, options, cause):
    with pytest.raises(ValueError, match=cause):
        convert(data, **options)


def test_shortest_is_a_distance():
    with pytest.raises(ValueError, match="shortest must be a distance"):
        sg.fit_growth(sg.as_network(X, SQUARE), shortest=True)
