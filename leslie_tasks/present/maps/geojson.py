"""The polygons and properties of a GeoJSON file (RFC 7946), within stated limits."""

from __future__ import annotations

import json
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from leslie_tasks.core.causes import cause_of
from leslie_tasks.core.errors import LeslieError
from leslie_tasks.core.messages import Message
from leslie_tasks.model.maths.leslie import Array

MOST_BYTES = 100_000_000
MOST_FEATURES = 20_000
MOST_POINTS = 3_000_000
MOST_PROPERTIES = 200  # of a feature; later ones are not read
LONGEST_VALUE = 200  # characters; a longer property is no name or code

_FARTHEST = 1e9  # a coordinate, even in metres
_LEAST_CORNERS = 3
_OTHER_FORMATS = {b"PK\x03\x04": "map-is-zip", b"\x00\x00\x27\x0a": "map-is-shapefile", b"SQLi": "map-is-geopackage"}


@dataclass
class Feature:
    number: int  # its place in the file, from 1
    properties: dict[str, str]
    rings: list[Array]  # each (points, 2); outlines run anticlockwise and holes clockwise


def read_features(path: Path) -> list[Feature]:
    """Read every feature of the file. One that is not a polygon has no rings."""
    listed = _listed_features(path, _parsed(path))
    _enforce(path, "features", len(listed), MOST_FEATURES)
    features = [_feature(path, number, item) for number, item in enumerate(listed, 1)]
    points = sum(len(ring) for feature in features for ring in feature.rings)
    if not points:
        raise LeslieError(Message("map-no-polygon", file=path))
    _enforce(path, "points", points, MOST_POINTS)
    across, up = np.abs(np.concatenate([ring for feature in features for ring in feature.rings])).max(axis=0)
    if across <= 90 < up <= 180:
        raise _not_geojson("map-axes-swapped", path)
    return features


def _enforce(path: Path, what: str, found: int, most: int) -> None:
    if found > most:
        raise LeslieError(Message("map-too-large", file=path, found=found, what=Message(f"map-{what}"), most=most))


def _not_geojson(key: str, path: Path, **details: Any) -> LeslieError:
    """Return an error whose cause is the message `key`, and whose remedy is to convert the file."""
    return LeslieError(Message("map-convert", cause=Message(key, file=path, **details)))


def _parsed(path: Path) -> Any:
    if not path.is_file():
        raise LeslieError(Message("map-missing", file=path))
    try:
        _enforce(path, "bytes", path.stat().st_size, MOST_BYTES)
        content = path.read_bytes()
    except OSError as error:
        raise LeslieError(Message("map-unreadable", file=path, reason=cause_of(error))) from error
    if other := _OTHER_FORMATS.get(content[:4]):
        raise _not_geojson(other, path)
    try:
        text = content.decode(json.detect_encoding(content))
    except UnicodeDecodeError:  # as older GIS programs on Windows write it
        text = content.decode("cp1252", errors="replace")
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise _not_geojson("map-not-json", path, line=error.lineno, column=error.colno) from error
    except (RecursionError, ValueError) as error:
        raise _not_geojson("map-too-deep", path) from error


def _listed_features(path: Path, document: Any) -> list[Any]:
    kind = document.get("type") if isinstance(document, dict) else None
    if kind == "Topology":
        raise _not_geojson("map-is-topojson", path)
    if kind == "Feature":
        return [document]
    if kind != "FeatureCollection" or not isinstance(document.get("features"), list):
        raise _not_geojson("map-no-collection", path)
    return list(document["features"])


def _feature(path: Path, number: int, item: Any) -> Feature:
    try:
        properties = {"id": item.get("id"), **(item.get("properties") or {})}
        rings = [ring for polygon in _polygons(item.get("geometry")) for ring in _rings(polygon)]
    except (AttributeError, KeyError, TypeError, ValueError, OverflowError, RecursionError) as error:
        raise LeslieError(Message("map-feature-faulty", file=path, feature=number)) from error
    texts = {name: _as_text(value) for name, value in list(properties.items())[:MOST_PROPERTIES]}
    return Feature(number, {name: text for name, text in texts.items() if 0 < len(text) <= LONGEST_VALUE}, rings)


def _as_text(value: Any) -> str:
    """Return a property as text, or "" if it can be neither a name nor a code."""
    if isinstance(value, str):
        return " ".join(value.encode(errors="replace").decode().split())  # JSON can hold half a character
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() else ""
    return str(value) if type(value) is int else ""


def _polygons(geometry: Any) -> Iterator[Any]:
    kind = geometry["type"] if geometry else None
    if kind == "Polygon":
        yield geometry["coordinates"]
    elif kind == "MultiPolygon":
        yield from geometry["coordinates"]
    elif kind == "GeometryCollection":
        for member in geometry["geometries"]:
            yield from _polygons(member)


def _rings(polygon: Any) -> Iterator[Array]:
    """The first is the outline and the others are holes, whichever way the file winds them."""
    for index, positions in enumerate(polygon):
        ring = np.array([(x, y) for x, y, *_ in positions], dtype=float)
        if ring.ndim > 2 or not (np.abs(ring) < _FARTHEST).all():
            raise ValueError("a coordinate is not a number on Earth")
        if len(ring) >= _LEAST_CORNERS:
            is_outline = index == 0
            yield ring if (signed_area(ring) > 0) == is_outline else ring[::-1]


def signed_area(ring: Array) -> float:
    """The shoelace formula: positive if the ring runs anticlockwise."""
    x, y = (ring - ring[0]).T
    return float(x[:-1] @ y[1:] - y[:-1] @ x[1:]) / 2
