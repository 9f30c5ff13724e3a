"""The HTML templates, with the filters that they use. Nothing here needs a store."""

from __future__ import annotations

import json
import re
from collections.abc import Sequence
from functools import cache
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup, escape

from leslie_tasks.present.content.parts import Chart, some_of
from leslie_tasks.present.maps.drawing import path_data
from leslie_tasks.present.render.html.widths import overview_width_style, width_style

_HERE = Path(__file__).parent


def _formula(text: str) -> Markup:
    """Set subscripts and superscripts. The formula may break only before a plus or a minus."""
    html = re.sub(r" (?![+−] | )", "\u00a0", str(escape(text)))
    return Markup(re.sub(r"\^\{(.*?)\}", r"<sup>\1</sup>", re.sub(r"_\{(.*?)\}", r"<sub>\1</sub>", html)))


def _flags(text: str) -> Markup:
    """A flag such as --method is set as code, and so is not broken at its hyphens."""
    return Markup(re.sub(r"(?<![\w-])--[a-z][a-z-]{1,24}", r"<code>\g<0></code>", str(escape(text))))


def _cells(row: Sequence[str]) -> Markup:
    """A loop in the template would escape each cell by itself, which takes most of the time of a large report."""
    return Markup("<td>" + str(escape("\0".join(row))).replace("\0", "<td>")) if row else Markup()


def _chart_json(chart: Chart) -> Markup:
    text = json.dumps(chart, default=vars, separators=(",", ":"), allow_nan=False)
    return Markup(text.replace("<", "\\u003c"))


@cache
def templates() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(_HERE / "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    environment.filters |= {"formula": _formula, "flags": _flags, "cells": _cells, "chart_json": _chart_json}
    environment.filters |= {"path_data": path_data, "some_of": some_of, "kind": lambda part: type(part).__name__}
    environment.globals |= {"width_style": width_style, "overview_width_style": overview_width_style}
    environment.globals["static"] = lambda name: Markup((_HERE / "static" / name).read_text(encoding="utf-8"))
    return environment
