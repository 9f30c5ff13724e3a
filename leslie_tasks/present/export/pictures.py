"""The report's charts as PNG and SVG files, drawn by matplotlib."""

from __future__ import annotations

import math
import textwrap
import warnings
from collections.abc import Sequence
from pathlib import Path

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.ticker import FuncFormatter, MaxNLocator

from leslie_tasks.core.console import printable
from leslie_tasks.core.language import Language
from leslie_tasks.present.report.parts import Chart, Series

_MOST_LABELS, _MOST_COLUMN_LABELS = 26, 13


def write_figure(chart: Chart, caption: str, stem: Path, formats: Sequence[str], say: Language) -> None:
    """`caption` says whose chart it is, since the picture will travel alone."""
    # A `$` in a name is no formula, and a letter that the font lacks is no reason to warn.
    style = {"text.parse_math": False, "text.usetex": False, "svg.hashsalt": "leslie", "font.size": 9}
    with matplotlib.rc_context(style), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = _figure(chart, caption, say)
        for form in formats:
            figure.savefig(f"{stem}.{form}", dpi=200, metadata={"Date": None} if form == "svg" else None)
            figure.set_layout_engine("none")


def _figure(chart: Chart, caption: str, say: Language) -> Figure:
    width, height = (5.0, 5.0) if chart.square or chart.kind == "pyramid" else (7.0, 4.2)
    if chart.kind == "rows":
        height = 1.8 + 0.2 * len(chart.categories)
    figure = Figure(figsize=(width, height), layout=ConstrainedLayoutEngine(w_pad=0.12, h_pad=0.08))
    axes = figure.subplots()
    figure.suptitle(chart.title, fontweight="bold", fontsize=11)
    lines = textwrap.wrap(printable(f"{caption} {chart.note}"), int(width * (8 if chart.kind == "rows" else 14)))
    axes.set_title("\n".join(lines[:6]), fontsize=8, color="#566070")
    axes.set(xlabel=chart.x_title, ylabel=chart.y_title, axisbelow=True)
    axes.spines[["top", "right"]].set_visible(False)
    numbers = FuncFormatter(lambda v, _: say.number(abs(v) if chart.kind == "pyramid" else round(v, 9), ",.13g"))
    axes.xaxis.set_major_formatter(numbers)
    axes.yaxis.set_major_formatter(numbers)
    drawn = (_xy if chart.kind == "xy" else _bars)(axes, chart)
    axes.set(**{name: span for name, span in (("xlim", chart.x_range), ("ylim", chart.y_range)) if span})
    if listed := [(mark, printable(s.label)) for mark, s in zip(drawn, chart.series, strict=True) if s.label]:
        columns = min(len(listed), 5 if max(len(text) for _, text in listed) < 16 else 3)
        figure.legend(*zip(*listed, strict=True), loc="outside lower center", ncols=columns, frameon=False)
    return figure


def _xy(axes: Axes, chart: Chart) -> list[object]:
    axes.grid(color="#e6e9ee")
    if chart.whole_x:
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
        axes.xaxis.set_major_formatter("{x:.0f}")
    if chart.square:
        axes.set_aspect("equal")
    return [_series(axes, series) for series in chart.series]


def _series(axes: Axes, series: Series) -> object:
    x, y = np.array(series.x, dtype=float), np.array(series.y, dtype=float)
    if series.kind == "band":
        return axes.fill_between(x, y, np.array(series.upper, dtype=float), color=series.colour, alpha=0.17, lw=0)
    if series.kind == "line":
        dashes = (0, tuple(length / 1.8 for length in series.dash)) if series.dash else "solid"
        return axes.plot(x, y, color=series.colour, linewidth=1.8, linestyle=dashes)[0]
    marker = "^" if series.marker == "triangle" else "o"
    return axes.plot(x, y, marker, color=series.colour, markersize=3 if len(x) > 100 else 6, zorder=3)[0]


def _bars(axes: Axes, chart: Chart) -> list[object]:
    places, stride = np.arange(len(chart.categories)), math.ceil(len(chart.categories) / _MOST_LABELS)
    labels = [textwrap.shorten(printable(text), 48, placeholder="…") for text in chart.categories]
    lengths = [np.array(series.y, dtype=float) for series in chart.series]
    if chart.kind == "columns":
        axes.grid(axis="y", color="#e6e9ee")
        stride, width = math.ceil(len(places) / _MOST_COLUMN_LABELS), 0.8 / len(lengths)
        axes.set_xticks(places[::stride], labels[::stride])
        return [
            axes.bar(places - 0.4 + width * (i + 0.5), values, width, color=series.colour)
            for i, (series, values) in enumerate(zip(chart.series, lengths, strict=True))
        ]
    axes.grid(axis="x", color="#e6e9ee")
    axes.axvline(0, color="#9aa1ac", linewidth=0.8)
    stride = stride if chart.kind == "pyramid" else 1
    axes.set_yticks(places[::stride], labels[::stride])
    axes.set_ylim(-0.6, len(places) - 0.4)
    if chart.kind != "pyramid":
        axes.invert_yaxis()
    return [axes.barh(places, v, 0.88, color=s.colour) for s, v in zip(chart.series, lengths, strict=True)]
