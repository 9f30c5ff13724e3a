"""A program that reads a PDF from stdin and writes its words as JSON, a line for each page.

It is a process of its own because PDFium is not thread-safe, and cannot be stopped while it inflates a stream. It
imports nothing of ours, so that it starts at once. Its one argument is an `Assignment`, as JSON.
"""

from __future__ import annotations

import ctypes
import json
import math
import os
import re
import sys
import threading
import time
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

OUT_OF_MEMORY, OUT_OF_TIME = 71, 72  # exit statuses
FRONT_PAGES = 12  # the cover, imprint and preface, which say what the book is about
_WATCH_SECONDS = 0.01
_FRONT_CHARS = 4_000
_TOPICS = re.compile(r"(?i)umur|usia|\bages?\b|penduduk|populat|\b\d?[05] ?[^\w\s.,] ?\d?[49]\b")
_WEB_ADDRESS = re.compile(r"(?:https?:|www\.)\S*")
_OUR_VERSION = re.compile(r"bps\W{1,3}leslie\s+\d[\w.]*\+[0-9a-f]{8}")  # at the foot of our reports
_FEWEST_DIGITS = 12  # on a page with a table
_MOSTLY_DIGITS = 0.4  # a page with this share of digits may continue a table, though it has no heading
_PICTURE_SHARE = 0.2  # a picture that covers this share of the page may show a table
_PICTURE_PAGE_CHARS = 500  # a scanned table's page has no more text than a caption, a source and a header
_HYPHENS = (0x02, 0xAD)  # PDFium's code for a hyphen at the end of a line, and the soft hyphen
_SYMBOL_FONT = 0xF000
_UPRIGHT = 0.05  # a letter may slant by this share of a quarter turn
# In units of the font's size:
_WORD_GAP, _KERNING, _SAME_BASELINE, _OVERPRINT = 0.15, 0.4, 0.1, 0.08


@dataclass(frozen=True)
class Assignment:
    """The page that was asked for, if any, and the limits within which the worker must stay."""

    page: int | None
    pages_around: int
    most_pages: int
    most_chars: int
    most_words: int
    most_bytes: int
    most_seconds: float


class Word(NamedTuple):
    """A word and its position in points, with the page turned so that it reads from left to right.

    `y` is its baseline, measured downwards.
    """

    text: str
    left: float
    right: float
    y: float
    size: float
    after_space: bool


def main() -> None:
    assignment = Assignment(**json.loads(sys.argv[1]))
    threading.Thread(target=_enforce_limits, args=[assignment], daemon=True).start()
    try:
        for record in records(sys.stdin.buffer.read(), assignment):
            sys.stdout.write(json.dumps(record) + "\n")
    except MemoryError:
        sys.exit(OUT_OF_MEMORY)


def _enforce_limits(assignment: Assignment) -> None:
    """End the process when it passes the limit on memory or time. The system's own limits would work only on Linux."""
    import psutil

    process, deadline = psutil.Process(), time.monotonic() + assignment.most_seconds
    while time.monotonic() < deadline:
        if process.memory_info().rss > assignment.most_bytes:
            os._exit(OUT_OF_MEMORY)
        time.sleep(_WATCH_SECONDS)
    os._exit(OUT_OF_TIME)


def records(data: bytes, assignment: Assignment) -> Iterator[dict[str, Any]]:
    """Yield one record about the file, and then one for each page that is read."""
    import pypdfium2 as pdfium

    try:
        document = pdfium.PdfDocument(data)
    except pdfium.PdfiumError as error:
        yield {"locked": error.err_code in (pdfium.raw.FPDF_ERR_PASSWORD, pdfium.raw.FPDF_ERR_SECURITY)}
        return
    yield {"pages": len(document)}
    follows_table, words = False, 0
    for number in _page_numbers(len(document), assignment):
        try:
            page = document[number - 1]
            record = _page(page, assignment, wanted=number == assignment.page, follows_table=follows_table)
            page.close()
        except pdfium.PdfiumError:
            record = {"is_unreadable": True}
        follows_table = bool(record.get("words"))
        yield record | {"number": number, "text": record.get("text", "") if number <= FRONT_PAGES else ""}
        words += len(record.get("words", ()))
        if words > assignment.most_words:
            return


def _page_numbers(count: int, assignment: Assignment) -> list[int]:
    if assignment.page is None:
        return list(range(1, count + 1)) if count <= assignment.most_pages else []
    around = range(assignment.page - assignment.pages_around, assignment.page + assignment.pages_around + 1)
    return sorted(number for number in {*range(1, FRONT_PAGES + 1), *around} if 1 <= number <= count)


def _page(page: Any, assignment: Assignment, *, wanted: bool, follows_table: bool) -> dict[str, Any]:
    """The record of one page.

    Finding the position of each letter is slow, so it is done only if the text suggests a table.
    """
    layer = page.get_textpage()
    if layer.count_chars() > assignment.most_chars:
        return {"is_unreadable": True}
    text = _WEB_ADDRESS.sub("", layer.get_text_range(errors="ignore"))
    printed, digits = len("".join(text.split())), len(re.findall(r"\d", text))
    record = {
        "text": text[:_FRONT_CHARS],
        "is_own_report": bool(_OUR_VERSION.search(text)),
        "has_text": printed > 0,
        "is_picture": printed < _PICTURE_PAGE_CHARS and _has_large_picture(page),
    }
    continues = follows_table and digits > _MOSTLY_DIGITS * printed
    if wanted or continues or (digits >= _FEWEST_DIGITS and _TOPICS.search(text)):
        record |= {"words": _words(page, layer), "is_recognised": _is_invisible(layer)}
    return record


def _has_large_picture(page: Any) -> bool:
    from pypdfium2 import raw

    covered = 0.0
    for picture in page.get_objects([raw.FPDF_PAGEOBJ_IMAGE]):
        left, bottom, right, top = picture.get_bounds()
        covered += (right - left) * (top - bottom)
    return bool(covered > _PICTURE_SHARE * page.get_width() * page.get_height())


def _is_invisible(layer: Any) -> bool:
    """Whether the page's digits are invisible. Character recognition puts such text over a scan."""
    from pypdfium2 import raw

    digits = [
        index for index in range(layer.count_chars()) if 0 <= raw.FPDFText_GetUnicode(layer.raw, index) - ord("0") <= 9
    ]
    if not digits:
        return False
    middle = raw.FPDFText_GetTextObject(layer.raw, digits[len(digits) // 2])
    return bool(raw.FPDFTextObj_GetTextRenderMode(middle) == raw.FPDF_TEXTRENDERMODE_INVISIBLE)


def _words(page: Any, layer: Any) -> list[Word]:
    """The words that run in the same direction as most digits. A table may lie on its side under an upright header."""
    by_turn: dict[int, list[Word]] = defaultdict(list)
    for turn, letter in _letters(page, layer):
        words = by_turn[turn]
        if words and _overprints(words[-1], letter):
            continue
        if words and not letter.after_space and _continues_word(words[-1], letter):
            words[-1] = words[-1]._replace(text=words[-1].text + letter.text, right=letter.right)
        else:
            words.append(letter)
    return max(by_turn.values(), key=lambda words: sum(c.isdigit() for w in words for c in w.text), default=[])


def _overprints(word: Word, letter: Word) -> bool:
    """Whether the letter repeats the word's last one in the same place. Bold type is sometimes imitated so."""
    near = _OVERPRINT * letter.size
    return word.text.endswith(letter.text) and abs(word.right - letter.right) < near and abs(word.y - letter.y) < near


def _continues_word(word: Word, letter: Word) -> bool:
    gap = (letter.left - word.right) / letter.size
    return -_KERNING < gap < _WORD_GAP and abs(letter.y - word.y) < _SAME_BASELINE * letter.size


def _character(code: int) -> str:
    if code in _HYPHENS:
        return "-"
    if code - _SYMBOL_FONT in range(ord(" "), ord("@")):  # its digits and signs are in their usual places
        return chr(code - _SYMBOL_FONT)
    return chr(code) if code <= sys.maxunicode else "\ufffd"


def _letters(page: Any, layer: Any) -> Iterator[tuple[int, Word]]:
    """Each letter, with the number of quarter turns by which it is rotated. A slanting watermark is left out."""
    from pypdfium2 import raw

    matrix, box, x, y = raw.FS_MATRIX(), raw.FS_RECTF(), ctypes.c_double(), ctypes.c_double()
    page_left, page_bottom, page_right, page_top = page.get_bbox()
    after_space = False
    for index in range(layer.count_chars()):
        text = _character(raw.FPDFText_GetUnicode(layer.raw, index))
        if text.isspace() or not text.isprintable():
            after_space = after_space or not raw.FPDFText_IsGenerated(layer.raw, index)
            continue
        raw.FPDFText_GetMatrix(layer.raw, index, matrix)
        raw.FPDFText_GetCharOrigin(layer.raw, index, x, y)
        turns = math.atan2(matrix.b, matrix.a) / (math.pi / 2)
        size = abs(raw.FPDFText_GetFontSize(layer.raw, index)) * math.hypot(matrix.c, matrix.d)
        on_page = page_left <= x.value <= page_right and page_bottom <= y.value <= page_top
        if not (on_page and 0 < size < math.inf and math.isfinite(turns)) or abs(turns - round(turns)) > _UPRIGHT:
            continue
        raw.FPDFText_GetLooseCharBox(layer.raw, index, box)
        turn = round(turns) % 4
        left, right, baseline = (
            (x.value, box.right, -y.value),
            (y.value, box.top, x.value),
            (-x.value, -box.left, y.value),
            (-y.value, -box.bottom, -x.value),
        )[turn]
        yield turn, Word(text, left, right, baseline, size, after_space)
        after_space = False


if __name__ == "__main__":
    main()
