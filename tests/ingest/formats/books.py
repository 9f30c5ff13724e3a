"""Made-up yearbooks. Text is placed as a typesetter would place it, with no cells and no rules."""

from fpdf import FPDF

from tests.ingest.samples import AGES, MEN, WOMEN

# A district's worth of people.
D_MEN, D_WOMEN = [value // 10 for value in MEN], [value // 10 for value in WOMEN]
DISTRICT = "Kecamatan Sukamaju"
SEX_HEADER = [
    ["Kelompok Umur", "Laki-Laki", "Perempuan", "Jumlah"],
    ["Age Groups", "Male", "Female", "Total"],
    ["(1)", "(2)", "(3)", "(4)"],
]
LEFT, RIGHT = 40, 560


def caption(area=DISTRICT, year=2023, subject="Jumlah Penduduk"):
    place, date = f" di {area}" if area else "", f", {year}" if year else ""
    return [f"{subject} Menurut Kelompok Umur dan Jenis", f"Kelamin{place}{date}", "Population by Age Groups and Sex"]


def age_rows(men=D_MEN, women=D_WOMEN, ages=AGES, total="Jumlah"):
    rows = [[age, m, w, m + w] for age, m, w in zip(ages, men, women, strict=True)]
    return [*rows, [total, sum(men), sum(women), sum(men) + sum(women)]] if total else rows


def part_of(values, share):
    return [value // share for value in values]


def expected(name=DISTRICT, year=2023, men=D_MEN, women=D_WOMEN):
    both = [m + w for m, w in zip(men, women, strict=True)]
    return {(name, "population", sex, year): v for sex, v in (("male", men), ("female", women), ("total", both))}


class Book(FPDF):
    def __init__(self, title="Kecamatan Sukamaju Dalam Angka 2024", font="helvetica", size=8, thousands=" "):
        super().__init__(unit="pt")
        self.book_title, self.thousands, self.leading = title, thousands, 1.25 * size
        self.set_font(font, size=size)
        self.set_auto_page_break(False)
        if title:
            self.sheet().lines([title.upper(), "BADAN PUSAT STATISTIK KABUPATEN CONTOH"])

    def sheet(self, watermark=True):
        self.add_page()
        self.at = 70
        if watermark:
            with self.rotation(45, 150, 330), self.local_context(font_size=28):
                self.text(150, 330, "https://contohkab1.bps.go.id/2024")
        if self.book_title:
            self.text(330, 810, self.book_title)
            self.text(550, 810, str(self.page + 30))
        return self

    def lines(self, texts, left=LEFT):
        for text in texts:
            self.text(left, self.at, text)
            self.at += self.leading
        self.at += self.leading
        return self

    def caption(self, texts, number="3.2"):
        """BPS's way: Tabel over Table, the number midway beside them, and the text to their right."""
        for left, down, text in ((LEFT, 0, "Tabel"), (LEFT + 35, 0.5, number), (LEFT, 1, "Table")):
            self.text(left, self.at + down * self.leading, text)
        return self.lines(texts, LEFT + 70)

    def grid(self, header, rows, align="right", left=LEFT, right=RIGHT):
        """A heading may be (text, how many columns it spans). Headings are centred, whatever the figures are."""
        width = (right - left) / max(map(len, rows))
        for row, how in [*((row, "centre") for row in header), *((row, align) for row in rows)]:
            start = left
            for at, cell in enumerate(row):
                text, span = cell if isinstance(cell, tuple) else (cell, 1)
                text = f"{text:,}".replace(",", self.thousands) if isinstance(text, int) else text
                room = span * width - self.get_string_width(text) - 4
                shift = {"left": 0, "centre": room / 2, "right": room if at else 0}[how]
                self.text(start + 2 + shift, self.at, text)
                start += span * width
            self.at += self.leading * (1 if how == "centre" and row in header else 1.3)
        self.at += self.leading
        return self

    def by_age(self, texts=None, rows=None, header=SEX_HEADER, **layout):
        self.sheet().caption(texts or caption()).grid(header, rows or age_rows(), **layout)
        return self.lines(["Sumber/Source: Dinas Kependudukan dan Pencatatan Sipil"])

    def by_village(self, villages, year=2023, total=DISTRICT):
        """`villages` has each one's men and women."""
        rows = [[f"{at}. {name}", m, w, m + w] for at, (name, (m, w)) in enumerate(villages.items(), 1)]
        rows.append([total, *(sum(row[column] for row in rows) for column in (1, 2, 3))])
        self.sheet().caption([f"Penduduk Menurut Desa dan Jenis Kelamin di {DISTRICT}, {year}"], "3.1")
        return self.grid([["Desa", "Laki-Laki", "Perempuan", "Jumlah"]], rows)

    @property
    def data(self):
        return bytes(self.output())
