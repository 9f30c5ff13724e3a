import json

import numpy as np
import pytest

from leslie_tasks.core.errors import LeslieError
from leslie_tasks.present.maps import geojson
from leslie_tasks.present.maps.drawing import Sheet, class_colours, inner_point, round_breaks
from leslie_tasks.present.maps.geojson import read_features, signed_area
from tests.present.made_up import square, write_boundaries


def feature(coordinates, kind="Polygon"):
    return json.dumps({"type": "Feature", "geometry": {"type": kind, "coordinates": coordinates}}).encode()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "not JSON"),
        (b'{"type": "FeatureCollection", "features": [', "cut short .line 1, column 44"),
        (b"[" * 100_000, "nested too deeply"),
        (b"[]", 'not a GeoJSON "FeatureCollection"'),
        (b'{"type": "Topology"}', "is TopoJSON"),
        (b"PK\x03\x04", "is a zip"),
        (b'{"type": "FeatureCollection", "features": [7]}', "feature 1"),
        (feature([[[1, 2], [3], [4, 5]]]), "feature 1"),
        (feature([[[1, 2], ["east", 3], [4, 5]]]), "feature 1"),
        (feature([[[1, 2], [float("nan"), 3], [4, 5]]]), "feature 1"),
        (feature([[square(100)]]), "feature 1"),
        (feature([107, -6], "Point"), "holds no Polygon"),
        (feature([square(-7, 107)]), "latitude before longitude"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_a_bad_file_is_refused_with_its_cause(tmp_path, content, message):
    (tmp_path / "a.geojson").write_bytes(content)
    with pytest.raises(LeslieError, match=f"a.geojson.*{message}"):
        read_features(tmp_path / "a.geojson")


@pytest.mark.parametrize("what", ["bytes", "features", "points"])
def test_the_limits(tmp_path, monkeypatch, what):
    monkeypatch.setattr(geojson, f"MOST_{what.upper()}", 1)
    with pytest.raises(LeslieError, match=f"{what}, and a map may have 1"):
        read_features(write_boundaries(tmp_path / "a.geojson", [{}, {}]))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_encodings_heights_and_either_winding(tmp_path, encoding):
    outline, hole = [[*point, 0] for point in square(100, side=3)[::-1]], square(101, -6)
    path = write_boundaries(tmp_path / "a.geojson", [{"name": "Ré", "code": 3201.0, "area": 1.5}], [[outline, hole]])
    path.write_text(json.dumps(json.loads(path.read_text()), ensure_ascii=False), encoding=encoding)
    [read] = read_features(path)
    assert read.properties == {"name": "Ré", "code": "3201"}
    assert [signed_area(ring) for ring in read.rings] == [9, -1]


def test_north_is_up_and_a_degree_of_longitude_shrinks_with_latitude():
    ring = np.array(square(10, 59.5), dtype=float)
    [placed] = Sheet.around([ring]).place([ring, ring + 5])
    width, height = np.ptp(placed, axis=0)
    assert width / height == pytest.approx(0.5, abs=1e-3) and placed[0, 1] > placed[2, 1]


def test_a_label_keeps_out_of_a_hole():
    x, y = inner_point([np.array(square(0, 0, 100)), np.array(square(20, 20, 50))])
    assert x == 85 and 20 < y < 70


def test_classes_are_round_and_turn_colour_at_the_pivot():
    breaks = round_breaks([0.961, 0.99, 1.004, 1.07], 0.01, 1)
    assert breaks == [0.98, 1, 1.02, 1.04, 1.06]
    assert [colour[1:3] > colour[5:] for colour in class_colours(breaks, 1)] == [True] * 2 + [
        False
    ] * 4  # red over blue
