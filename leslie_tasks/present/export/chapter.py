"""What the Word chapter holds: a planner's part of the report, in less detail as the regions grow in number."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

from leslie_tasks.core.language import Language
from leslie_tasks.core.version import code_version
from leslie_tasks.present.export import word_styles as styles
from leslie_tasks.present.export.word import WordDocument
from leslie_tasks.present.report import parts as p
from leslie_tasks.present.report.outline import Outline
from leslie_tasks.present.report.overview import Overview

MOST_IN_FULL = 3  # regions
MOST_IN_BRIEF = 40  # with more, the chapter has only the tables that compare them, their warnings and their sources
_BRIEF_TABLES = (
    "totals",
    "scenarios",
    "structure",
    "curves",
)  # the tables that a region then keeps, with the chart of its totals


def write_chapter(
    pages: Iterable[Outline], count: int, overview: Overview | None, drawn: p.Map | None, path: Path, say: Language
) -> None:
    """`count` is the number of `pages`, and several have an `overview`."""
    if overview is None:
        [page] = pages
        word = WordDocument(title := f"{say('title')}: {page.region}", say)
        word.heading(title, 1)
        if drawn:
            page.results.append(p.Section(say("map"), [drawn]))
        _in_full(word, page, 2)
    else:
        word = WordDocument(say("title"), say)
        _overview(word, overview, drawn)
        if count <= MOST_IN_FULL:
            _each_in_full(word, pages)
        else:
            _shortened(word, pages, each_in_brief=count <= MOST_IN_BRIEF)
    word.paragraph(say("footer", version=code_version()), styles.NOTE)
    word.save(path)


def _overview(word: WordDocument, overview: Overview, drawn: p.Map | None) -> None:
    word.heading(word.say("title"), 1)
    word.paragraph(overview.subtitle, "Subtitle")
    word.paragraph(" ".join(overview.sentences))
    for notice in overview.notices:
        word.paragraph(notice, styles.NOTICE)
    parts = [*overview.tables, overview.comparison, drawn, *(p.Charts([chart]) for chart in overview.charts)]
    word.section(p.Section(word.say("overview"), [part for part in parts if part]), 2)


def _answer(word: WordDocument, page: Outline) -> None:
    word.paragraph(page.subtitle, "Subtitle")
    word.paragraph(" ".join(page.sentences))
    for notice in page.notices:
        word.paragraph(notice, styles.NOTICE)
    if page.warnings:
        word.bullets(word.say("warnings"), page.warnings, styles.WARNING)


def _in_full(word: WordDocument, page: Outline, level: int) -> None:
    _answer(word, page)
    for section in (*page.results, page.method, page.provenance):
        word.section(section, level)


def _each_in_full(word: WordDocument, pages: Iterable[Outline]) -> None:
    for page in pages:
        word.heading(page.region, 2)
        _in_full(word, page, 3)


def _shortened(word: WordDocument, pages: Iterable[Outline], each_in_brief: bool) -> None:
    """The method and the sources are given once, at the end."""
    say = word.say
    word.paragraph(say("chapter-brief" if each_in_brief else "chapter-overview-only"), styles.NOTE)
    methods: dict[str, None] = {}
    files: dict[tuple[str, ...], None] = {}
    regions_by_caution: dict[str, list[str]] = defaultdict(list)
    for page in pages:
        if each_in_brief:
            word.heading(page.region, 2)
            _answer(word, page)
            for part in (part for section in page.results for part in section.parts if _is_in_brief(part)):
                word.part(part)
        else:
            for caution in page.warnings:
                regions_by_caution[caution].append(page.region)
        methods |= {part.text: None for part in page.method.parts if isinstance(part, p.Text)}
        [sources] = (part for part in page.provenance.parts if isinstance(part, p.PageTable))
        files |= dict.fromkeys(map(tuple, sources.rows))
    if regions_by_caution:
        word.heading(say("warnings"), 2)
        for caution, regions in regions_by_caution.items():
            word.paragraph(f"{', '.join(regions)}: {caution}", styles.WARNING)
    word.section(p.Section(say("section-method"), [p.Text(text) for text in methods]), 2)
    sources.rows = list(files)
    word.section(p.Section(say("sources"), [sources]), 2)


def _is_in_brief(part: p.Part) -> bool:
    if isinstance(part, p.Charts):
        return part.charts[0].name == "totals"
    return isinstance(part, p.PageTable) and part.name in _BRIEF_TABLES
