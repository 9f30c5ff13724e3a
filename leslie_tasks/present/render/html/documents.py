"""Whole HTML documents: a report on stored models, and the working for one matrix."""

from __future__ import annotations

import base64
import gzip
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

from markupsafe import Markup

from leslie_tasks.core.language import Language
from leslie_tasks.core.version import code_version
from leslie_tasks.present.content.parts import Map, Section
from leslie_tasks.present.render.html.environment import templates

if TYPE_CHECKING:  # `leslie analyse` needs no store, and these modules import DuckDB
    from leslie_tasks.present.content.report.outline import Outline
    from leslie_tasks.present.content.report.overview import Overview

_ROWS_AT_ONCE = 600  # of the overview, in the browser


def report_html(
    *,
    title: str,
    overview: Overview | None,
    region_map: Map | None,
    limits: list[str],
    pages: Iterable[Outline],
    anchors: Collection[str],
    packed: bool,
    say: Language,
) -> Iterator[str]:
    """Yield the report piece by piece, so that only one page is in memory at a time.

    `anchors` are those of `pages`, which the overview and the map link to. `limits` say what was left out.
    If `packed` is true, each page is compressed, and the browser unpacks it when it is opened.
    """
    template = templates().get_template("report.html")
    return template.generate(
        say=say,
        title=title,
        overview=overview,
        map=region_map,
        linked=anchors,
        limits=limits,
        rows_at_once=_ROWS_AT_ONCE,
        packed=packed,
        pages=_articles(pages, packed, say=say, several=overview is not None, map=region_map),
        version=code_version(),
    )


def _articles(pages: Iterable[Outline], packed: bool, **context: object) -> Iterator[tuple[str, str]]:
    template = templates().get_template("page.html")
    for page in pages:
        html = template.render(page=page, **context)
        if packed:
            html = base64.b64encode(gzip.compress(html.encode(), 6, mtime=0)).decode()
        yield page.anchor, Markup(html)


def one_matrix_html(
    source: str, answer: str, sections: Sequence[Section], findings: Mapping[str, list[str]], say: Language
) -> str:
    """`source` names the file that held the matrix, if there was one. `findings` are listed by severity."""
    content, frame = templates().get_template("one_matrix.html"), templates().get_template("report.html")
    article = content.render(say=say, source=source, answer=answer, sections=sections, findings=findings)
    return frame.render(
        say=say,
        title=say("analyse-title"),
        overview=None,
        packed=False,
        pages=[(1, Markup(article))],
        footer=say("analyse-footer", version=code_version()),
    )
