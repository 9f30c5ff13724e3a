"""Spelling: a name's prefix, the key by which two spellings compare equal, and the form that is shown."""

from __future__ import annotations

import re
from functools import lru_cache

# The prefix as it is shown, the level that it marks, and its spellings before and after a name.
KINDS = {
    "Provinsi": ("province", r"provinsi|propinsi|prov|prop|province of", r"province"),
    "Kabupaten": ("regency", r"(?:kabupaten|kab)(?:[. ]+(?:administrasi|adm))?|regency of", r"regency"),
    "Kota": ("regency", r"kota(?:[. ]+(?:administrasi|adm))?|kotamadya|kodya", r"municipality"),
    "Kecamatan": ("district", r"kecamatan|kec|distrik|kapanewon|kemantren", r"sub-?district"),
    "Desa": ("village", r"desa", r"village"),
    "Kelurahan": ("village", r"kelurahan|kalurahan|kel", r"(?!)"),
}
_KIND_BEFORE_NAME = re.compile(
    "(?:" + "|".join(f"(?P<{k}>{v[1]})" for k, v in KINDS.items()) + r")[.\s]+(?=\w)", re.IGNORECASE
)
_KIND_AFTER_NAME = re.compile(r"\s(?:" + "|".join(f"(?P<{k}>{v[2]})" for k, v in KINDS.items()) + ")$", re.IGNORECASE)
ENDINGS = ("province", "regency", "municipality", "district", "village")
_GAP_IN_NUMBER = re.compile(r"(?<=\d)[\s.\-_]+(?=\d)")
_GAP = re.compile(r"[\s.\-_'’`]+")
SHORT = {"kep": "kepulauan", "utr": "utara", "slt": "selatan", "brt": "barat", "tmr": "timur", "tgh": "tengah"}
_SHORTENED = re.compile(rf"\b(?:{'|'.join(SHORT)})\b")
_PLAIN = re.compile(r"[A-Za-z][A-Za-z\d\s.'\-]*")
_SPACED_LETTERS = re.compile(r"(?<![^\s(\]])(?:[^\W\d_] ){3,}[^\W\d_](?![^\s,)*])")
_VOWELS_H_AND_Y = re.compile("[aeiouhy]")
_CACHED_WORDS = 1 << 14
_ISLANDS = re.compile(r"\bKEP\b\.?")
_ROMAN = re.compile(r"X{0,3}(IX|IV|V?I{0,3})")


def _in_full(match: re.Match[str]) -> str:
    return SHORT[match.group()]


def fold(text: str) -> str:
    """`text` without case, spaces or abbreviations, so that spellings can be compared.

    "KEP. RIAU" and "Kepulauan Riau" give the same result. Numbers stay apart: "1-11" and "11-1" do not.
    """
    lower = text.casefold()
    if lower.isalpha() and lower not in SHORT:
        return lower.replace("sumatra", "sumatera")
    lower = _SHORTENED.sub(_in_full, "pulau" + lower[2:] if lower.startswith("p. ") else lower)
    key = lower.replace(" ", "")
    if not key.isalpha():
        key = _GAP.sub("", _GAP_IN_NUMBER.sub("|", lower))
    return key.replace("sumatra", "sumatera") or lower


def split_kind(name: str, level: str | None = None) -> tuple[str | None, str]:
    """A name's prefix (a key of KINDS) and the rest. In a district called Kota Agung, Kota is no prefix."""
    name = name.strip()
    if name.isalpha():
        return None, name
    match = _KIND_BEFORE_NAME.match(name)
    if match and match.lastgroup and level in (None, KINDS[match.lastgroup][0]):
        return match.lastgroup, name[match.end() :]
    match = _KIND_AFTER_NAME.search(name) if name.lower().endswith(ENDINGS) else None
    if match and match.lastgroup and level in (None, KINDS[match.lastgroup][0]):
        return match.lastgroup, name[: match.start()].strip()
    return None, name


def level_of(name: str) -> str | None:
    """The level that a name's prefix marks, if it has one."""
    kind = split_kind(name)[0]
    return KINDS[kind][0] if kind else None


def unspaced(text: str) -> str:
    """Close up a name that BPS prints with spaces between its letters: Kabupaten S I A K."""
    return _SPACED_LETTERS.sub(lambda match: match.group().replace(" ", ""), text) if text.count(" ") > 2 else text


def sound_alike(key: str, other: str) -> bool:
    """Whether two folded names differ only in their vowels, h and y, as Pohuwato and Pahuwato do."""
    return _VOWELS_H_AND_Y.sub("", key) == _VOWELS_H_AND_Y.sub("", other)


def tidy(name: str) -> str:
    """Give the usual capitals to an Indonesian name that is written all in upper case or all in lower case."""
    if not (name.isupper() or name.islower()) or not _PLAIN.fullmatch(name):
        return name
    upper = unspaced(name).upper()
    words = (_ISLANDS.sub("KEPULAUAN ", upper) if "KEP" in upper else upper).split()
    return " ".join(map(_capitalised, words)).replace(" Dan ", " dan ")


@lru_cache(maxsize=_CACHED_WORDS)
def _capitalised(word: str) -> str:
    return word if _ROMAN.fullmatch(word) else "-".join(map(str.capitalize, word.split("-")))
