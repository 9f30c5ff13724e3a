"""A Word document, set with named styles, real tables and numbered captions, so that it can be edited and merged."""

from __future__ import annotations

import io
import re
from collections import Counter
from collections.abc import Iterable
from datetime import UTC, datetime
from pathlib import Path

from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Cm, Length
from docx.text.paragraph import Paragraph

from leslie_tasks.core.language import Language
from leslie_tasks.core.printable import printable
from leslie_tasks.present.content import parts as p
from leslie_tasks.present.render import MAKER, pictures
from leslie_tasks.present.render.word import styles
from leslie_tasks.present.render.word.columns import blocks

_NOT_IN_XML = re.compile("[\ud800-\udfff\ufffe\uffff]")
_FORMULA_PIECE = re.compile(r"([_^])\{(.*?)\}|([^_^]+)")
_TALLEST_PICTURE = Cm(21)
_KEPT_TOGETHER = 24  # rows; a longer table may run over a page
_MOST_LISTED = 60  # names that did not match the map


def _clean(text: object) -> str:
    return _NOT_IN_XML.sub("\ufffd", printable(text))


class WordDocument:
    def __init__(self, title: str, say: Language) -> None:
        self.say, self.document = say, styles.styled_document(say.code)
        self.captions: Counter[str] = Counter()
        self.region = ""  # where there are several, the one that captions are to name
        properties = self.document.core_properties
        properties.author = properties.last_modified_by = MAKER
        properties.title, properties.comments = _clean(title)[:255], ""  # the longest that the format allows
        properties.created = properties.modified = datetime.now(UTC)
        footer = self.document.sections[0].footer.paragraphs[0]
        footer.alignment = WD_ALIGN_PARAGRAPH.CENTER
        _field(footer, "PAGE", "1")

    def save(self, path: Path) -> None:
        self.document.save(str(path))

    def heading(self, text: str, level: int) -> None:
        self.document.add_heading(_clean(text), level)

    def paragraph(self, text: str, style: str | None = None) -> None:
        if text:
            self.document.add_paragraph(_clean(text), style)

    def bullets(self, title: str, items: Iterable[str], style: str = styles.LISTED) -> None:
        self.paragraph(title, styles.LIST_TITLE)
        for item in items:
            self.paragraph(item, style)

    def section(self, section: p.Section, level: int) -> None:
        self.heading(section.title, level)
        for part in section.parts:
            self.part(part)

    def part(self, part: p.Part) -> None:
        match part:
            case p.PageTable():
                self._table(part)
            case p.Charts(charts, note):
                title = "; ".join(chart.title for chart in charts)
                self._picture(pictures.charts_png(charts, self.say), title)
                self.paragraph(" ".join(filter(None, [*(chart.note for chart in charts), note])), styles.NOTE)
            case p.Map():
                self._map(part)
            case p.Bullets(title, items):
                self.bullets(title, items)
            case p.Code(lines):
                for line in lines:
                    self.paragraph(line, styles.CODE)
            case p.Formula(text):
                self._formula(text)
            case p.Text(text):
                self.paragraph(text)
            case _:
                raise TypeError(f"a chapter has no {type(part).__name__}")

    def _formula(self, text: str) -> None:
        paragraph = self.document.add_paragraph(style=styles.FORMULA)
        for sign, raised_or_lowered, plain in _FORMULA_PIECE.findall(text):
            font = paragraph.add_run(raised_or_lowered or plain).font
            if sign:
                font.subscript, font.superscript = sign == "_", sign == "^"

    def _caption(self, kind: str, title: str) -> Paragraph:
        """Add a caption. Its number is a field, which Word renumbers and collects into a list of tables or figures."""
        label = self.say(kind)
        self.captions[kind] += 1
        caption = self.document.add_paragraph(f"{label} ", "Caption")
        _field(caption, f"SEQ {label} \\* ARABIC", str(self.captions[kind]))
        caption.add_run(_clean(f". {title} – {self.region}" if self.region else f". {title}"))
        return caption

    def _picture(self, png: bytes, title: str) -> None:
        picture = self.document.add_paragraph(style=styles.PICTURE).add_run().add_picture(io.BytesIO(png))
        shrink = min(styles.TEXT_WIDTH / picture.width, _TALLEST_PICTURE / picture.height, 1)
        picture.width, picture.height = (Length(round(side * shrink)) for side in (picture.width, picture.height))
        picture._inline.docPr.set("descr", _clean(title))
        self._caption("figure", title)

    def _map(self, drawn: p.Map) -> None:
        for layer in drawn.layers:
            self._picture(pictures.map_png(drawn, layer), layer.title)
        self.paragraph(drawn.note, styles.NOTE)
        for listed in drawn.mismatches:
            self.paragraph(f"{listed.title}: {p.some_of(listed.items, _MOST_LISTED)}", styles.NOTE)

    def _table(self, table: p.PageTable) -> None:
        """Add a table. If it is too wide for the page, it continues in blocks that repeat the columns of text."""
        for number, widths in enumerate(blocks(table)):
            if number == 0:
                caption = self._caption("table", table.title)
            else:
                text = f"{self.say('table')} {self.captions['table']} ({self.say('continued')})"
                caption = self.document.add_paragraph(text, "Caption")
            caption.paragraph_format.keep_with_next = True
            self._block(table, widths)
        self.document.add_paragraph(_clean(table.note), styles.NOTE)  # an empty one still parts the table from the text

    def _block(self, table: p.PageTable, widths: dict[int, int]) -> None:
        columns = list(widths)
        grid = self.document.add_table(0, len(columns), styles.TABLE)
        grid.autofit = False
        for column, width in zip(grid.columns, widths.values(), strict=True):
            column.width = Length(width)
        kinds = [styles.TABLE_TEXT if column < table.text_columns else styles.TABLE_NUMBER for column in columns]
        style_ids = [self.document.styles[kind].style_id for kind in kinds]  # a name is slow to look up for each cell
        lines = [table.header, *table.rows]
        for index, line in enumerate(lines):
            row, is_header, is_last = grid.add_row(), index == 0, index == len(lines) - 1
            for mark in ("w:cantSplit", "w:tblHeader") if is_header else ("w:cantSplit",):
                row._tr.get_or_add_trPr().append(OxmlElement(mark))
            for cell, column, style_id in zip(row.cells, columns, style_ids, strict=True):
                [paragraph] = cell.paragraphs
                paragraph._p.style = style_id
                run = paragraph.add_run(_clean(line[column]))
                if is_header or (is_last and table.has_total):
                    run.bold = True
            if len(lines) <= _KEPT_TOGETHER or is_last:  # the last row stays with the note
                row.cells[0].paragraphs[0].paragraph_format.keep_with_next = True


def _field(paragraph: Paragraph, instruction: str, shown: str) -> None:
    field = OxmlElement("w:fldSimple", {qn("w:instr"): instruction})
    field.append(paragraph.add_run(shown)._r)
    paragraph._p.append(field)
