"""Finding the region that a title or a file name speaks of."""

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
_NO_REGION = re.compile(
    r"\b(?:(?:kabupaten|kab)\.?\s*(?:[/,&-]|dan|atau)?\s*kota(?!\s*baru)|kota\s*(?:[/&-]|dan|atau)\s*(?:kabupaten|desa)"
    r"|desa\s*(?:[/,&-]|dan|atau)?\s*(?:kelurahan|kota)|kelurahan\s*(?:[/&-]|dan|atau)?\s*desa"
    r"|regency\s*(?:/|and|or)?\s*(?:municipality|city)|(?:statistics|statistik|bank|bahasa|negara)\s+indonesia"
    r"|papua\s+(?:nugini|new\s+guinea)|ibu\s+kota(?!\s+jakarta))\b",
    re.IGNORECASE,
)
_TOKEN = re.compile(r"[^\W\d]+(?:['’][^\W\d]+)?|\d+|[,;:()\[\]/|&+–]|\s-\s")
_GROUPED_BY = frozenset(["menurut", "berdasarkan", "per", "by", "tiap", "setiap", "antar", "nama", "kode", "each"])


@dataclass(frozen=True)
class Named:
    """A region named in a text. `within` is the next broader one that the text names."""

    name: str
    level: str
    within: Named | None = None


@dataclass(frozen=True)
class Titles:
    """The names to look for, each by its folded form."""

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
            alike = [named for named in found if named.level == level]
            if alike:
                best = replace(alike[0], within=best) if len(alike) == 1 else None
        return best

    def _mentions(self, words: list[str]) -> Iterator[Named]:
        at = 0
        while at < len(words):
            named, used = self._prefixed(words, at) or self._suffixed(words, at) or self._bare(words, at) or (None, 1)
            if named:
                yield named
            at += used

    def _bare(self, words: list[str], at: int) -> tuple[Named, int] | None:
        """A province, or a regency that would pass for one: Aceh Besar is not Aceh."""
        for key, used in _keys(words, at):
            if key in self.provinces:
                is_qualified = at + used < len(words) and words[at + used].lower() in self.qualifiers
                return None if is_qualified and self.provinces[key].level != "country" else (self.provinces[key], used)
            if used > 1 and key in self.regencies:
                return self.regencies[key], used
            if used > 1 and key in self.cities and any(fold(w) in self.provinces for w in words[at : at + used]):
                return Named(f"Kota {self.cities[key]}", "regency"), used
        return None

    def _prefixed(self, words: list[str], at: int) -> tuple[Named, int] | None:
        kind = split_kind(f"{words[at]} x")[0]
        if kind is None or (at and words[at - 1].lower() in _GROUPED_BY):
            return None
        start = at + 1
        if start < len(words) and words[start].lower() in ("adm", "administrasi"):
            start += 1
        name = self._name_from(words, start)
        if kind == "Kota" and (city := self._city(words, start, name)):
            return Named(f"Kota {city[0]}", "regency"), start - at + city[1]
        if kind == "Kabupaten" and (match := _longest(words, start, self.regencies)) and match[1] >= len(name):
            return self.regencies[match[0]], start - at + match[1]
        bare = self._bare(words, start)
        if bare and (kind == "Provinsi" or (kind == "Kota" and bare[1] >= len(name))):
            return None
        return (Named(f"{kind} {tidy(' '.join(name))}", KINDS[kind][0]), start - at + len(name)) if name else None

    def _city(self, words: list[str], start: int, name: list[str]) -> tuple[str, int] | None:
        """A known kota and its number of words, unless the name goes on: Padang Lawas is not Padang."""
        match = _longest(words, start, self.cities)
        if match is None:
            return None
        key, used = match
        if used >= len(name) or (name[0][0].isupper() and name[used].islower()):
            return self.cities[key], used
        longer = [other for other in self.cities if other != key and other.startswith(key)]
        respelled = difflib.get_close_matches(fold(" ".join(name)), longer, 1, _SAME_NAME)
        return (self.cities[respelled[0]], len(name)) if respelled else None

    def _name_from(self, words: list[str], start: int) -> list[str]:
        name: list[str] = []
        for at in range(start, min(start + _LONGEST_NAME, len(words))):
            word = words[at].lower()
            # Kota Agung and Pontianak Kota are districts; "Kecamatan Kota Bandung" means the districts of a city.
            is_last = at + 1 == len(words) or self._ends_name(words[at + 1])
            town = word == "kota" and (is_last if name else not _longest(words, at + 1, self.cities))
            province = _longest(words, at, self.provinces)
            if (self._ends_name(word) and not town) or (province and (name or province[1] > 1)):
                break
            if name and word in self.trailing_words:
                break
            name.append(words[at])
        return name

    def _suffixed(self, words: list[str], at: int) -> tuple[Named, int] | None:
        """Banyumas Regency, Bogor City: capitalised words before the kind."""
        for end in range(at + 1, min(at + _LONGEST_NAME, len(words))):
            if self._ends_name(words[end - 1]) or not words[end - 1][0].isupper():
                return None
            name = " ".join(words[at:end])
            city = words[end].lower() == "city" and fold(name) in self.cities
            kind = "Kota" if city else split_kind(f"x {words[end]}")[0]
            if kind and kind != "Provinsi":
                return Named(f"{kind} {tidy(name)}", KINDS[kind][0]), end - at + 1
        return None

    def _ends_name(self, word: str) -> bool:
        is_kind = split_kind(f"{word} x")[0] or split_kind(f"x {word}")[0]
        return bool(is_kind) or not word[0].isalpha() or word.lower() in self.stop_words


def _keys(words: list[str], at: int) -> Iterator[tuple[str, int]]:
    """The folded runs of words that start at `at`, longest first, with their lengths."""
    for used in range(min(_LONGEST_NAME, len(words) - at), 0, -1):
        run = words[at : at + used]
        if all(word[0].isalpha() for word in run):
            yield fold(" ".join(run)), used


def _longest(words: list[str], at: int, known: Container[str]) -> tuple[str, int] | None:
    return next(((key, used) for key, used in _keys(words, at) if key in known), None)
