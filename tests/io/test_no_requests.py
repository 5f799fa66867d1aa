"""Reading a file makes no request, even if the file asks GDAL to fetch something."""

import json
import os
import subprocess
import sys
import warnings
import zipfile
from contextlib import suppress

import pyogrio
import pytest

import segnb as sg

LINE = {"type": "LineString", "coordinates": [[1000, 2000], [3000, 4000]]}
GML = """<?xml version="1.0"?>
<wfs:FeatureCollection xmlns:wfs="http://www.opengis.net/wfs" xmlns:gml="http://www.opengis.net/gml"
 xmlns:m="urn:map" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
 xsi:schemaLocation="urn:map {}/?SERVICE=WFS&amp;REQUEST=DescribeFeatureType&amp;TYPENAME=m:trace">
<gml:featureMember><m:trace><m:shape><gml:LineString>
<gml:coordinates>1000,2000 3000,4000</gml:coordinates>
</gml:LineString></m:shape></m:trace></gml:featureMember></wfs:FeatureCollection>"""
SERVER = """
import http.server
server = http.server.HTTPServer(("127.0.0.1", 0), http.server.BaseHTTPRequestHandler)
print(server.server_port, flush=True)
server.serve_forever()
"""


@pytest.fixture
def server(tmp_path, monkeypatch):
    """An address on loopback, and the file in which its server logs every request."""
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    log = tmp_path / "requests.log"
    command = [sys.executable, "-u", "-c", SERVER]
    with log.open("w") as out, subprocess.Popen(command, stdout=subprocess.PIPE, stderr=out) as run:
        yield f"http://127.0.0.1:{int(run.stdout.readline())}", log
        run.kill()


def geojson(kind, key, address):
    crs = {"type": kind, "properties": {key: f"{address}/system"}}
    feature = {"type": "Feature", "properties": {}, "geometry": LINE}
    return json.dumps({"type": "FeatureCollection", "crs": crs, "features": [feature]})


FILES = {
    "link.geojson": lambda address: geojson("link", "href", address),
    "url.json": lambda address: geojson("URL", "url", address),
    "escaped.geojson": lambda address: geojson("link", "href", address).replace("hr", "\\u0068r"),
    "link.json": lambda address: geojson("link", "href", address),
    "schema.gml": GML.format,
}


@pytest.mark.parametrize("name", FILES)
def test_a_file_that_names_an_address_is_read_without_a_request(name, server, tmp_path):
    address, log = server
    path = tmp_path / name
    path.write_text(FILES[name](address))
    with zipfile.ZipFile(tmp_path / "map.zip", "w") as archive:
        archive.write(path, name)
    with warnings.catch_warnings(action="ignore"):
        assert sg.read_segments(path) == sg.Segments([[1000, 2000, 3000, 4000]])
        with suppress(ValueError):  # not every form is read from an archive
            sg.read_segments(tmp_path / "map.zip")
        assert log.read_text() == ""

        # GDAL on its own does make the request, so the settings were restored.
        assert os.environ["no_proxy"] == "127.0.0.1"
        with suppress(pyogrio.errors.CRSError):  # an old GDAL fails on the server's answer
            pyogrio.read_info(path)
    assert "GET" in log.read_text()


def test_a_link_to_the_coordinate_system_draws_a_warning(server, tmp_path):
    path = tmp_path / "link.geojson"
    path.write_text(geojson("link", "href", server[0]))
    with pytest.warns(UserWarning, match="as a link, which is not followed"):
        assert sg.read_segments(path).crs is None
