"""Find the region that a title or a file name mentions."""

from __future__ import annotations

import difflib
import re
from collections.abc import Container, Iterator, Mapping
from dataclasses import dataclass, replace

from leslie_tasks.regions.names import KINDS, fold, split_kind, tidy, unspaced
from schemas.vocabulary import LEVELS

_LONGEST_NAME = 5  # words
_SAME_NAME = 0.9  # difflib's ratio: Padang Pandjang is Padang Panjang
_LONGEST_TITLE = 2000  # characters
# Phrases that look like a region and are none, such as "Kabupaten/Kota" and "Bank Indonesia".
_NO_REGION = re.compile(
    r"\b(?:(?:kabupaten|kab)\.?\s*(?:[/,&-]|dan|atau)?\s*kota(?!\s*baru)|kota\s*(?:[/&-]|dan|atau)\s*(?:kabupaten|desa)"
    r"|desa\s*(?:[/,&-]|dan|atau)?\s*(?:kelurahan|kota)|kelurahan\s*(?:[/&-]|dan|atau)?\s*desa"
    r"|regency\s*(?:/|and|or)?\s*(?:municipality|city)|(?:statistics|statistik|bank|bahasa|negara)\s+indonesia"
    r"|papua\s+(?:nugini|new\s+guinea)|ibu\s+kota(?!\s+jakarta))\b",
    re.IGNORECASE,
)
_TOKEN = re.compile(r"[^\W\d]+(?:['’][^\W\d]+)?|\d+|[,;:()\[\]/|&+–]|\s-\s")
# After these words, as in "menurut Kecamatan", a kind of area says how the rows are grouped.
_GROUPED_BY = frozenset(["menurut", "berdasarkan", "per", "by", "tiap", "setiap", "antar", "nama", "kode", "each"])


@dataclass(frozen=True)
class Named:
    """A region named in a text. `within` is the next broader one that the text names."""

    name: str
    level: str
    within: Named | None = None


@dataclass(frozen=True)
class Titles:
    """The names to look for, each by its folded form, and the words that end a name.

    The methods that read a name at `position` return the region and the number of words that it takes.
    """

    provinces: Mapping[str, Named]
    regencies: Mapping[str, Named]
    cities: Mapping[str, str]
    stop_words: frozenset[str]
    trailing_words: frozenset[str]  # these end a name, but may begin one
    qualifiers: frozenset[str]  # compass points

    def find(self, text: str) -> Named | None:
        words = _TOKEN.findall(_NO_REGION.sub(" ; ", unspaced(text[:_LONGEST_TITLE].replace("_", " "))))
        found = set(self._mentions(words))
        best = None
        for level in LEVELS:
            of_level = [named for named in found if named.level == level]
            if of_level:
                best = replace(of_level[0], within=best) if len(of_level) == 1 else None
        return best

    def _mentions(self, words: list[str]) -> Iterator[Named]:
        position = 0
        while position < len(words):
            named, word_count = (
                self._kind_then_name(words, position)
                or self._name_then_kind(words, position)
                or self._name_alone(words, position)
                or (None, 1)
            )
            if named:
                yield named
            position += word_count

    def _name_alone(self, words: list[str], position: int) -> tuple[Named, int] | None:
        """A name without Provinsi or Kabupaten before it.

        It is a province, or a regency whose name holds that of a province: Aceh Besar is not Aceh.
        """
        for key, word_count in _keys(words, position):
            end = position + word_count
            if key in self.provinces:
                is_qualified = end < len(words) and words[end].lower() in self.qualifiers
                if is_qualified and self.provinces[key].level != "country":
                    return None
                return self.provinces[key], word_count
            if word_count > 1 and key in self.regencies:
                return self.regencies[key], word_count
            if word_count > 1 and key in self.cities and any(fold(w) in self.provinces for w in words[position:end]):
                return Named(f"Kota {self.cities[key]}", "regency"), word_count
        return None

    def _kind_then_name(self, words: list[str], position: int) -> tuple[Named, int] | None:
        """A name after its kind, as in Kabupaten Banyumas."""
        kind = split_kind(f"{words[position]} x")[0]
        if kind is None or (position and words[position - 1].lower() in _GROUPED_BY):
            return None
        start = position + 1
        if start < len(words) and words[start].lower() in ("adm", "administrasi"):
            start += 1
        name = self._name_from(words, start)
        if kind == "Kota" and (city := self._city(words, start, name)):
            return Named(f"Kota {city[0]}", "regency"), start - position + city[1]
        if kind == "Kabupaten" and (match := _longest_known(words, start, self.regencies)) and match[1] >= len(name):
            return self.regencies[match[0]], start - position + match[1]
        bare = self._name_alone(words, start)
        if bare and (kind == "Provinsi" or (kind == "Kota" and bare[1] >= len(name))):
            return None
        return (Named(f"{kind} {tidy(' '.join(name))}", KINDS[kind][0]), start - position + len(name)) if name else None

    def _city(self, words: list[str], start: int, name: list[str]) -> tuple[str, int] | None:
        """A known kota and its number of words, unless the name goes on: Padang Lawas is not Padang."""
        match = _longest_known(words, start, self.cities)
        if match is None:
            return None
        key, word_count = match
        if word_count >= len(name) or (name[0][0].isupper() and name[word_count].islower()):
            return self.cities[key], word_count
        longer = [other for other in self.cities if other != key and other.startswith(key)]
        respelled = difflib.get_close_matches(fold(" ".join(name)), longer, 1, _SAME_NAME)
        return (self.cities[respelled[0]], len(name)) if respelled else None

    def _name_from(self, words: list[str], start: int) -> list[str]:
        """The words from `start` on that make up a name."""
        name: list[str] = []
        for position in range(start, min(start + _LONGEST_NAME, len(words))):
            word = words[position].lower()
            # Kota Agung and Pontianak Kota are districts; "Kecamatan Kota Bandung" means the districts of a city.
            is_last = position + 1 == len(words) or self._ends_name(words[position + 1])
            is_part_of_name = word == "kota" and (
                is_last if name else not _longest_known(words, position + 1, self.cities)
            )
            province = _longest_known(words, position, self.provinces)
            if (self._ends_name(word) and not is_part_of_name) or (province and (name or province[1] > 1)):
                break
            if name and word in self.trailing_words:
                break
            name.append(words[position])
        return name

    def _name_then_kind(self, words: list[str], position: int) -> tuple[Named, int] | None:
        """A name in capitalised words before its kind, as in Banyumas Regency or Bogor City."""
        for end in range(position + 1, min(position + _LONGEST_NAME, len(words))):
            if self._ends_name(words[end - 1]) or not words[end - 1][0].isupper():
                return None
            name = " ".join(words[position:end])
            city = words[end].lower() == "city" and fold(name) in self.cities
            kind = "Kota" if city else split_kind(f"x {words[end]}")[0]
            if kind and kind != "Provinsi":
                return Named(f"{kind} {tidy(name)}", KINDS[kind][0]), end - position + 1
        return None

    def _ends_name(self, word: str) -> bool:
        is_kind = split_kind(f"{word} x")[0] or split_kind(f"x {word}")[0]
        return bool(is_kind) or not word[0].isalpha() or word.lower() in self.stop_words


def _keys(words: list[str], position: int) -> Iterator[tuple[str, int]]:
    """The folded runs of words that start at `position`, longest first, with their lengths."""
    for word_count in range(min(_LONGEST_NAME, len(words) - position), 0, -1):
        run = words[position : position + word_count]
        if all(word[0].isalpha() for word in run):
            yield fold(" ".join(run)), word_count


def _longest_known(words: list[str], position: int, known: Container[str]) -> tuple[str, int] | None:
    return next(((key, word_count) for key, word_count in _keys(words, position) if key in known), None)
