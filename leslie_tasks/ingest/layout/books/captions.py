"""Of the lines above a table's rows, which are its caption and which its header."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from leslie_tasks.ingest.formats.pdf.lines import Line, Phrase
from leslie_tasks.ingest.layout.labels import SHORT_LABEL_WORDS, is_title, meaning, region_in

_CHART = r"gambar|grafik|diagram|figures?|chart"
_CONTINUED = r"lanjutan|sambungan|co[un]{1,2}tinued?|cont'?d"
_NUMBER = r"(?:[A-Z]\.?)?\d{1,2}(?:\.\d{1,2})*\.?[a-z]?\b|[IVX]+(?:\.\d+)+"
_MARK_WORD = rf"(?i:tabel|table|lampiran|appendix|{_CHART}|{_CONTINUED})(?![a-z])"
_MARK = re.compile(rf"(?:\(?{_MARK_WORD}[\s/:.)]*)+(?:{_NUMBER})?[\s:.–-]*")
_ENGLISH = re.compile(
    r"\s[/(]?\s*(?:The |Total |Projected |Mid-?year |Male |Female )*(?:Population|Number (?:of|by))\b"
)
_LABELLED = re.compile(r"[^\d:]{3,20}: ?\S")  # "Kecamatan : Ambulu"
# Words that do not change what is counted: "Jumlah dan Proporsi Penduduk Dirinci Menurut ..."
_IDLE = re.compile(
    rf"(?i)\(?\b(?:{_CONTINUED})\b\)?|:|\bdi(?:pe)?rinci\b"
    r"|(?<=jumlah|number) (?:dan|and) (?:distribusi )?(?:proporsi|pe?r[eo]?sentase|percentage|proportion)\b"
)
_MOST_LINES_ABOVE = 24
_LONG_LINE_WORDS = 6
# In units of the font's size:
_ALIGNED = 0.7
_JUSTIFIED = 2  # the widest gap in a line of text
_NEXT_LINE, _NEXT_PARAGRAPH = 1.7, 3.5


@dataclass(frozen=True)
class Caption:
    text: str = ""
    is_numbered: bool = False  # "Tabel 3.2"
    is_chart: bool = False
    is_continued: bool = False

    @property
    def halves(self) -> list[str]:
        """The caption, and its translation into English if it has one."""
        for found in _ENGLISH.finditer(self.text):
            first = self.text[: found.start()]
            if re.search(r"(?i)penduduk|menurut|jumlah|banyaknya", first):
                return [first, self.text[found.start() :].strip()]
        return [self.text]


def begins_caption(line: Line) -> bool:
    return bool(_MARK.match(line.text))


def split_head(above: Sequence[Line]) -> tuple[Caption, list[Line]]:
    """The caption and the header, of the lines between a table's rows and the table before or the top of the page."""
    above = above[-_MOST_LINES_ABOVE:]
    marks = [at for at, line in enumerate(above) if begins_caption(line)]
    titles = [at for at, line in enumerate(above) if _is_one_block(line) and _reads_as_title(line.text)]
    if not marks and not titles:
        return Caption(), _last_paragraph(above)
    first = last = (marks or titles)[-1]
    # "Tabel" may stand over "Table", beside the text.
    if len(marks) > 1 and _stands_beside(above[marks[-2]]) and _stands_beside(above[last]):
        first = marks[-2]
    texts = [_text_of(line) for line in above]
    if not marks or _stands_beside(above[first]):
        while first and _leads_into(texts[first - 1], [line for line in texts[first:] if line]):
            first -= 1
    while last + 1 < len(above) and _follows(texts[last + 1], [line for line in texts[first : last + 1] if line]):
        last += 1
    whole = " ".join(line.text for line in above[first : last + 1])
    text = " ".join(line.text for line in texts[first : last + 1] if line)
    caption = Caption(
        " ".join(_IDLE.sub(" ", text).split()).strip(" /"),
        is_numbered=bool(marks),
        is_chart=bool(marks and re.match(_CHART, above[marks[-1]].text, re.IGNORECASE)),
        is_continued=bool(re.search(rf"(?i)\b(?:{_CONTINUED})\b", whole)),
    )
    return caption, list(above[last + 1 :])


def _reads_as_title(text: str) -> bool:
    said = meaning(text)
    specific = bool(said.measures and (said.years or region_in(text) or "age" in said.headings))
    return is_title(text) or (specific and len(text.split()) >= SHORT_LABEL_WORDS)


def _is_one_block(line: Line) -> bool:
    return all(after.left - before.right < _JUSTIFIED * line.size for before, after in pairwise(line.phrases))


def _stands_beside(line: Line) -> bool:
    """The mark has a column of its own, as in BPS's books."""
    return bool(_MARK.fullmatch(line.phrases[0].text))


def _text_of(line: Line) -> Line | None:
    """The line without "Tabel" and the table's number, if anything is left."""
    phrases = list(line.phrases)
    while phrases and (_MARK.fullmatch(phrases[0].text) or re.fullmatch(_NUMBER, phrases[0].text)):
        phrases.pop(0)
    if phrases and (mark := _MARK.match(phrases[0].text)):
        words = phrases[0].words
        rest = words[len(mark[0].split()) :] or words[-1:]
        phrases[0] = Phrase(rest)
    return replace(line, phrases=tuple(phrases)) if phrases else None


def _is_aligned(line: Line, others: Sequence[Line]) -> bool:
    def centre(of: Line) -> float:
        return (of.phrases[0].left + of.phrases[-1].right) / 2

    near = _ALIGNED * line.size
    return any(
        abs(line.phrases[0].left - other.phrases[0].left) < near or abs(centre(line) - centre(other)) < near
        for other in others
    )


def _leads_into(line: Line | None, below: Sequence[Line]) -> bool:
    if not line or not below:
        return False
    return _is_aligned(line, below[:1]) and 0 < below[0].y - line.y < _NEXT_LINE * line.size


def _follows(line: Line | None, caption: Sequence[Line]) -> bool:
    """Whether the line is still of the caption. A heading in the middle of the page may pass, and does no harm."""
    if not line:
        return True
    if not caption:
        return _is_one_block(line) and len(line.text.split()) >= SHORT_LABEL_WORDS
    gap = (line.y - caption[-1].y) / max(line.size, caption[-1].size)
    if len(line.text.split()) >= _LONG_LINE_WORDS and _is_one_block(line):
        return gap < (_NEXT_PARAGRAPH if _is_aligned(line, caption) else _NEXT_LINE)
    if _LABELLED.match(line.text):
        return gap < _NEXT_PARAGRAPH
    ends_caption = meaning(line.text).years or region_in(line.text)
    return gap < _NEXT_LINE and _is_one_block(line) and bool(_is_aligned(line, caption) or ends_caption)


def _last_paragraph(lines: Sequence[Line]) -> list[Line]:
    first = len(lines) - 1
    while first > 0 and lines[first].y - lines[first - 1].y < _NEXT_PARAGRAPH * lines[first].size:
        first -= 1
    return list(lines[max(first, 0) :])
