"""What the Word chapter holds: a planner's part of the report, in less detail as the regions grow in number."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace
from pathlib import Path

from leslie_tasks.core.language import Language
from leslie_tasks.core.version import code_version
from leslie_tasks.present.content import parts as p
from leslie_tasks.present.content.report.outline import Outline
from leslie_tasks.present.content.report.overview import Overview
from leslie_tasks.present.render.word import styles
from leslie_tasks.present.render.word.document import WordDocument

MOST_IN_FULL = 3  # regions
MOST_IN_BRIEF = 40  # with more, the chapter has only the tables that compare them, their warnings and their sources
# In brief, a region keeps these tables and the chart of its totals.
_BRIEF_TABLES = ("totals", "scenarios", "structure", "curves")


def write_chapter(
    pages: list[Outline], overview: Overview | None, drawn: p.Map | None, path: Path, say: Language
) -> None:
    """Write the chapter to `path`. `overview` is None if there is only one page."""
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
        if len(pages) <= MOST_IN_FULL:
            _each_in_full(word, pages)
        else:
            (_each_in_brief if len(pages) <= MOST_IN_BRIEF else _only_warnings)(word, pages)
            _method_and_sources(word, pages)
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


def _each_in_full(word: WordDocument, pages: list[Outline]) -> None:
    for page in pages:
        word.region = page.region
        word.heading(page.region, 2)
        _in_full(word, page, 3)


def _each_in_brief(word: WordDocument, pages: list[Outline]) -> None:
    """What holds for every region is said once, before them."""
    shared = [notice for notice in pages[0].notices if all(notice in page.notices for page in pages)]
    word.heading(word.say("chapter-regions"), 2)
    word.paragraph(word.say("chapter-brief"), styles.NOTE)
    for notice in shared:
        word.paragraph(notice, styles.NOTICE)
    for page in pages:
        word.region = page.region
        word.heading(page.region, 3)
        _answer(word, replace(page, notices=[notice for notice in page.notices if notice not in shared]))
        for part in (part for section in page.results for part in section.parts if _is_in_brief(part)):
            word.part(part)


def _only_warnings(word: WordDocument, pages: list[Outline]) -> None:
    word.paragraph(word.say("chapter-overview-only"), styles.NOTE)
    regions_by_warning: dict[str, list[str]] = defaultdict(list)
    for page in pages:
        for warning in page.warnings:
            regions_by_warning[warning].append(page.region)
    if regions_by_warning:
        word.heading(word.say("warnings"), 2)
    for warning, regions in regions_by_warning.items():
        word.paragraph(f"{', '.join(regions)}: {warning}", styles.WARNING)


def _method_and_sources(word: WordDocument, pages: list[Outline]) -> None:
    word.region = ""
    texts = {part.text: part for page in pages for part in page.method.parts if isinstance(part, p.Text)}
    word.section(p.Section(word.say("section-method"), list(texts.values())), 2)
    tables = [part for page in pages for part in page.provenance.parts if isinstance(part, p.PageTable)]
    files = {tuple(row): None for table in tables for row in table.rows}
    word.section(p.Section(word.say("sources"), [replace(tables[0], rows=list(files))]), 2)


def _is_in_brief(part: p.Part) -> bool:
    if isinstance(part, p.Charts):
        return part.charts[0].name == "totals"
    return isinstance(part, p.PageTable) and part.name in _BRIEF_TABLES
