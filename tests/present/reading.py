"""Reading a report's HTML."""

import json
import re

import lxml.html
import numpy as np

from leslie_tasks.core.selection import Selection
from leslie_tasks.present.report.html import write_report


def report(db, folder, lang="en", boundaries=None, monitor=None, **selection):
    write_report(db, folder / "r.html", Selection(**selection), lang, boundaries, monitor)
    return lxml.html.fromstring((folder / "r.html").read_text(encoding="utf-8"))


def text(page, kind):
    return " ".join(node.text_content() for node in page.find_class(kind))


def table(page, name):
    [node] = page.xpath(f".//*[@data-table='{name}']")
    return [[cell.text_content().strip() for cell in row.xpath("td")] for row in node.xpath(".//tr[td]")]


def numbers(cells):
    return np.array([[float(re.sub("[,%*]", "", c).replace("−", "-").replace("–", "nan")) for c in r] for r in cells])


def chart(page, name):
    [node] = page.xpath(f".//*[@data-chart='{name}']/script")
    return {series["label"]: series for series in json.loads(node.text)["series"]}
