"""The report's charts and map as PNG and SVG, drawn by matplotlib."""

from __future__ import annotations

import io
import math
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.ticker import FuncFormatter, MaxNLocator

from leslie_tasks.core.language import Language
from leslie_tasks.core.printable import printable
from leslie_tasks.present.content.parts import Chart, Map, MapLayer, Series
from leslie_tasks.present.render import MAKER
from leslie_tasks.present.render.map_pictures import map_figure

_MOST_LABELS, _MOST_COLUMN_LABELS = 26, 13
_METADATA = {".png": {"Software": MAKER}, ".svg": {"Creator": MAKER, "Date": None}}
_DOTS_PER_INCH = 200
_SOFT = "#566070"
_PAGE_INCHES, _CHART_INCHES = 6.3, 3.2  # the width of a chapter's text, and the height of a chart in it
_MAP_HEADING_INCHES, _MAP_CAPTION_LETTERS = 0.75, 115
_MOST_CAPTION_LINES = 6


@contextmanager
def _plain_text() -> Iterator[None]:
    """Keep matplotlib from reading a `$` in a name as a formula, and from warning of letters that its font lacks."""
    style = {"text.parse_math": False, "text.usetex": False, "svg.hashsalt": "leslie", "font.size": 9}
    with matplotlib.rc_context(style), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def _save(figure: Figure, files: Sequence[Path]) -> None:
    for path in files:
        figure.savefig(path, dpi=_DOTS_PER_INCH, metadata=_METADATA[path.suffix.lower()])
        figure.set_layout_engine("none")


def _png(figure: Figure) -> bytes:
    figure.savefig(file := io.BytesIO(), format="png", dpi=_DOTS_PER_INCH)
    return file.getvalue()


def write_figure(chart: Chart, caption: str, files: Sequence[Path], say: Language) -> None:
    """Write one chart. `caption` names its region and model, since the picture will be used outside the report."""
    width, height = (5.0, 5.0) if chart.square or chart.kind == "pyramid" else (7.0, 4.2)
    with _plain_text():
        figure = _figure([chart], width, height, say)
        figure.suptitle(chart.title, fontweight="bold", fontsize=11)
        lines = textwrap.wrap(printable(f"{caption} {chart.note}"), int(width * (8 if chart.kind == "rows" else 14)))
        figure.axes[0].set_title("\n".join(lines[:_MOST_CAPTION_LINES]), fontsize=8, color=_SOFT)
        _save(figure, files)


def charts_png(charts: Sequence[Chart], say: Language) -> bytes:
    """Charts side by side, for a document that captions them itself. Several share their axes and their legend."""
    with _plain_text():
        figure = _figure(charts, _PAGE_INCHES, _CHART_INCHES, say)
        if len(charts) > 1:
            for axes, chart in zip(figure.axes, charts, strict=True):
                axes.set_title(chart.title, fontsize=9)
                axes.label_outer()
        return _png(figure)


def write_map(drawn: Map, layer: MapLayer, caption: str, files: Sequence[Path]) -> None:
    lines = textwrap.wrap(printable(f"{caption} {drawn.note}".strip()), _MAP_CAPTION_LETTERS, max_lines=3)
    with _plain_text():
        figure = map_figure(drawn, layer, _MAP_HEADING_INCHES)
        inch = 1 / figure.get_figheight()
        figure.suptitle(layer.title, y=1 - 0.08 * inch, fontweight="bold", fontsize=11)
        figure.text(0.5, 1 - 0.32 * inch, "\n".join(lines), fontsize=7.5, color=_SOFT, ha="center", va="top")
        _save(figure, files)


def map_png(drawn: Map, layer: MapLayer) -> bytes:
    with _plain_text():
        return _png(map_figure(drawn, layer))


def _figure(charts: Sequence[Chart], width: float, height: float, say: Language) -> Figure:
    first = charts[0]
    if first.kind == "rows":
        height = 1.8 + 0.2 * len(first.categories)
    figure = Figure(figsize=(width, height), layout=ConstrainedLayoutEngine(w_pad=0.12, h_pad=0.08))
    [row] = figure.subplots(1, len(charts), squeeze=False)
    marks, *_ = [_draw(axes, chart, say) for axes, chart in zip(row, charts, strict=True)]
    if listed := [(mark, printable(s.label)) for mark, s in zip(marks, first.series, strict=True) if s.label]:
        columns = min(len(listed), 5 if max(len(text) for _, text in listed) < 16 else 3)
        figure.legend(*zip(*listed, strict=True), loc="outside lower center", ncols=columns, frameon=False)
    return figure


def _draw(axes: Axes, chart: Chart, say: Language) -> list[object]:
    """Returns a mark of each series, for the legend."""
    axes.set(xlabel=chart.x_title, ylabel=chart.y_title, axisbelow=True)
    axes.spines[["top", "right"]].set_visible(False)
    numbers = FuncFormatter(lambda v, _: say.number(abs(v) if chart.kind == "pyramid" else round(v, 9), ",.13g"))
    axes.xaxis.set_major_formatter(numbers)
    axes.yaxis.set_major_formatter(numbers)
    marks = (_xy if chart.kind == "xy" else _bars)(axes, chart)
    axes.set(**{name: span for name, span in (("xlim", chart.x_range), ("ylim", chart.y_range)) if span})
    return marks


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
