"""The page and the styles of the Word document. Changing a style in Word changes all that is set in it."""

from __future__ import annotations

import docx
from docx.document import Document
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement, parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Cm, Pt, RGBColor
from docx.styles.style import ParagraphStyle

NOTE, NOTICE, CODE, FORMULA, PICTURE = "Note", "Notice", "Command", "Formula", "Picture"
LIST_TITLE, LISTED, WARNING = "List Title", "List Bullet", "Warning"
TABLE, TABLE_TEXT, TABLE_NUMBER = "Projection Table", "Table Text", "Table Number"

_A4, _MARGIN = (Cm(21), Cm(29.7)), Cm(2.5)
TEXT_WIDTH = _A4[0] - 2 * _MARGIN
TABLE_POINTS, CELL_MARGIN = 8.5, Pt(3)

_INK, _SOFT, _ACCENT, _ALARM = "1C2330", "566070", "005C91", "9A4200"
# A style's base, its size in points, its colour, and the points before and after it.
_PARAGRAPHS: dict[str, tuple[str | None, float, str, float, float]] = {
    "Normal": (None, 10.5, _INK, 0, 8),
    "Heading 1": ("Normal", 18, _ACCENT, 0, 4),
    "Heading 2": ("Normal", 13, _ACCENT, 16, 6),
    "Heading 3": ("Normal", 11, _ACCENT, 12, 4),
    "Subtitle": ("Normal", 10.5, _SOFT, 0, 10),
    "Caption": ("Normal", 9.5, _INK, 6, 4),
    LISTED: ("Normal", 9.5, _INK, 0, 3),
    LIST_TITLE: ("Normal", 10.5, _INK, 6, 3),
    WARNING: (LISTED, 9.5, _ALARM, 0, 3),
    NOTICE: ("Normal", 10, _ACCENT, 0, 6),
    NOTE: ("Normal", 8.5, _SOFT, 3, 8),
    CODE: ("Normal", 8.5, _INK, 0, 3),
    FORMULA: ("Normal", 10.5, _INK, 0, 8),
    PICTURE: ("Normal", 10.5, _INK, 6, 0),
    TABLE_TEXT: ("Normal", TABLE_POINTS, _INK, 1.5, 1.5),
    TABLE_NUMBER: (TABLE_TEXT, TABLE_POINTS, _INK, 1.5, 1.5),
}
_LOCALES = {"en": "en-GB", "id": "id-ID"}
_RULE = 'w:val="single" w:space="0"'
# python-docx can name a table style, but not fill one in.
_TABLE_STYLE = f"""
<w:style {nsdecls("w")} w:type="table" w:customStyle="1" w:styleId="ProjectionTable">
  <w:name w:val="{TABLE}"/>
  <w:basedOn w:val="TableNormal"/>
  <w:tblPr>
    <w:tblBorders>
      <w:top {_RULE} w:sz="8" w:color="{_INK}"/>
      <w:bottom {_RULE} w:sz="8" w:color="{_INK}"/>
      <w:insideH {_RULE} w:sz="4" w:color="DDE1E8"/>
    </w:tblBorders>
    <w:tblCellMar>
      <w:left w:w="{CELL_MARGIN.twips}" w:type="dxa"/>
      <w:right w:w="{CELL_MARGIN.twips}" w:type="dxa"/>
    </w:tblCellMar>
  </w:tblPr>
  <w:tblStylePr w:type="firstRow">
    <w:tcPr><w:shd w:val="clear" w:color="auto" w:fill="EAF3F9"/><w:vAlign w:val="bottom"/></w:tcPr>
  </w:tblStylePr>
</w:style>"""


def styled_document(lang: str) -> Document:
    document = docx.Document()
    page = document.sections[0]
    page.page_width, page.page_height = _A4
    page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = _MARGIN
    styles = {name: _paragraph_style(document, name, *look) for name, look in _PARAGRAPHS.items()}
    styles["Normal"].paragraph_format.line_spacing = 1.1
    styles[CODE].font.name = "Courier New"
    for name in ("Heading 1", "Heading 2", "Heading 3", "Caption", LIST_TITLE):
        styles[name].font.bold = True
    styles[FORMULA].paragraph_format.alignment = WD_ALIGN_PARAGRAPH.CENTER
    styles[PICTURE].paragraph_format.alignment = WD_ALIGN_PARAGRAPH.CENTER
    styles[TABLE_NUMBER].paragraph_format.alignment = WD_ALIGN_PARAGRAPH.RIGHT
    for name in ("Subtitle", LIST_TITLE, PICTURE):
        styles[name].paragraph_format.keep_with_next = True
    document.styles.element.append(parse_xml(_TABLE_STYLE))
    for language in document.styles.element.iter(qn("w:lang")):  # for the spelling checker
        language.set(qn("w:val"), _LOCALES[lang])
    _leave_compatibility_mode(document)
    return document


def _paragraph_style(
    document: Document, name: str, base: str | None, points: float, colour: str, before: float, after: float
) -> ParagraphStyle:
    styles = document.styles
    style: ParagraphStyle = styles[name] if name in styles else styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
    style.base_style = styles[base] if base else None
    style.element._remove_rPr()  # the template's theme fonts would come before a named one
    if base is None:
        style.font.name = "Arial"
    style.font.size, style.font.color.rgb = Pt(points), RGBColor.from_string(colour)
    style.paragraph_format.space_before, style.paragraph_format.space_after = Pt(before), Pt(after)
    return style


def _leave_compatibility_mode(document: Document) -> None:
    """The template is an older Word's, and today's would open it with features turned off."""
    compatibility = document.settings.element.find(qn("w:compat"))
    for setting in compatibility.findall(qn("w:compatSetting")):
        if setting.get(qn("w:name")) == "compatibilityMode":
            compatibility.remove(setting)
    mode = {"name": "compatibilityMode", "uri": "http://schemas.microsoft.com/office/word", "val": "15"}
    compatibility.append(OxmlElement("w:compatSetting", {qn(f"w:{key}"): value for key, value in mode.items()}))
