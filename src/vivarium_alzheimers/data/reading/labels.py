"""The words of a table: its ages, sexes and years."""

import html
import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from vivarium_alzheimers.vocabulary import OPEN_AGE_END

BOTH = "Both"
_SEX_WORDS = {
    "Female": "female females fem women woman girls femmes femme feminin frauen weiblich mujeres "
    "mujer kvinnor fltper",
    "Male": "male males men man boys hommes homme masculin manner mannlich hombres hombre mltper",
    BOTH: "both bltper",
}
_SEXES = {word: sex for sex, words in _SEX_WORDS.items() for word in words.split()}
_SEX_LETTERS = {"f": "Female", "m": "Male"}
_EVERYONE = re.compile(
    r"(all|total|both|combined)( (sex|sexes?|persons|people|genders?|genre|sexos?))?|persons|people"
    r"|t|btsx|insgesamt|ensemble|ambos sexos|(fe)?males? and (fe)?males?"
)
_CODE = r"[A-Z\d_][A-Z\d_.+-]*"
_YEAR = r"(?:1[789]|2[012])\d\d"
_PERIOD = re.compile(rf"(?<![\d.,])({_YEAR})(?: ?(?:-|/|to) ?({_YEAR}|\d\d))?(?![\d])")
_NOT_AN_AGE_GROUP = re.compile(
    r"\b(all|totals?|sum|overall|standardi[sz]ed|adjusted|unknown|unk|stated|insgesamt|median"
    r"|average|mean|neonatal|days?|weeks?|months?|birth|todas|^999|tous|ensemble|inconnu|moyen"
    r"|median[aeo]|medi[ao]|promedio|durchschnitt\w*|medianalter|ratio|index|indice|dependency)\b"
)
_AGE_UNITS = re.compile(
    r"\b(aged?s?|of|old|from|de)\b|(?<![a-z])(years?|yrs?|y|ans?|jahre?|anos?|ar)\b|-jahrige|^[xy]"
)
_OR_OLDER = r"\+|plus|-|mas|(?:and|or|&|et|ou|und) ?(?:over|older|above|more|up|plus|mehr|alter|\+)"


class Age(NamedTuple):
    start: int
    last: int | None = None
    """As printed: `80-84` and `80-85` can name the same group. None for a bare `80`."""
    end: int | None = None
    """Where the label leaves no doubt, as in `<5` and `85+`."""

    def ended(self, ends: str | None) -> "Age":
        """With no doubt left, if it is known whether printed ends are `included` or `excluded`."""
        if ends is None or self.last is None:
            return self
        return Age(self.start, end=max(self.last + (ends == "included"), self.start + 1))


REMAINING_AGES = Age(OPEN_AGE_END - 1, end=OPEN_AGE_END)
"""Eurostat's open group, which starts wherever the other ages stop."""


class Period(NamedTuple):
    start: int
    end: int
    """The first year after it."""
    territory: str = ""
    """HMD gives a year twice when borders change: `-` before, `+` after."""

    def __str__(self) -> str:
        last = f"-{self.end - 1}" if self.end > self.start + 1 else ""
        return f"{self.start}{last}{self.territory}"


@lru_cache(maxsize=2**16)
def plain(text: str) -> str:
    """Lower case, with no accents, footnote marks, stray spaces or special dashes."""
    text = re.sub(r"[¹²³⁰-⁹*†\u200b\ufeff]|\[note \d+\]", "", html.unescape(text))
    letters = unicodedata.normalize("NFKD", text.casefold())
    text = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return " ".join(re.sub("[‐-―−]", "-", text).replace("’", "'").split())


@lru_cache(maxsize=2**16)
def code_and_label(text: str) -> tuple[str, ...]:
    """SDMX packs both into a cell, as `1: Males` or `Males [M]`. Other text is only a label."""
    match = re.fullmatch(rf"(?P<code>{_CODE}):(?!\d\d:|\d\d$) ?(?P<label>.+)", text.strip())
    match = match or re.fullmatch(rf"(?P<label>.+) \[(?P<code>{_CODE})\]", text.strip())
    return (match["code"], match["label"]) if match else (text.strip(),)


def forms(text: str) -> tuple[str, ...]:
    """The ways in which a user may name a cell."""
    return plain(text), *(plain(part).removesuffix(".0") for part in code_and_label(text))


def letter(index: int) -> str:
    """A column's name in a spreadsheet."""
    return (letter(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def words(text: str) -> list[str]:
    """`PopMale_2019` is pop, male, 2019."""
    return re.findall(r"[^\W\d_]+|\d+", plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)))


@lru_cache(maxsize=2**10)
def to_sex(text: str) -> str | None:
    """The sex that a cell is the name of."""
    name = " ".join(re.findall(r"[^\W_]+", plain(text)))
    return BOTH if _EVERYONE.fullmatch(name) else (_SEXES | _SEX_LETTERS).get(name)


def sexes_in(text: str, *, letters: bool = False) -> set[str]:
    """The sexes that a title or heading mentions. With `letters`, the F of `popF` counts."""
    known = _SEXES | _SEX_LETTERS if letters else _SEXES
    text = re.sub(r"(?i)(pop|mx|qx)(male|female|[fm]\b)|isle of man", r"\1 \2", text)
    # The m of a death rate, or of a margin of error, is not a sex.
    text = re.sub(r"(?i)(?<![a-z])n?m(?:[ _(]+x(?![a-z])|\.e\.)", " ", text)
    return {known[word] for word in words(text) if word in known}


@lru_cache(maxsize=2**12)
def to_period(text: str) -> Period | None:
    """The year or years that a cell is the name of."""
    name = re.sub(r"^(x|y|mid|year)[- _]?|\.0+$|-\d\d-\d\d([ t][\d:]+)?$", "", plain(text))
    name = re.sub(r"^\d\d?(?:[./]\d\d?[./]| (?:de )?[a-z]+ (?:de )?)(?=\d{4}$)", "", name)
    name = re.sub(r"^(\d)[, .](\d{3})$", r"\1\2", name)
    if re.fullmatch(rf"{_YEAR}[-+]", name):
        return Period(int(name[:4]), int(name[:4]) + 1, name[4])
    match = _PERIOD.fullmatch(name.replace("_", "-"))
    return _period(match) if match else None


def periods_in(text: str) -> set[Period]:
    """The years that a title or heading mentions."""
    return {period for m in _PERIOD.finditer(plain(text)) if (period := _period(m))}


def _period(match: re.Match[str]) -> Period | None:
    start = int(match[1])
    last = int(match[1][: 4 - len(match[2])] + match[2]) if match[2] else start
    if last < start:
        return None
    # The UN's 2015-2020 is five years long; a statistics office's 2017-2019 is three.
    return Period(start, last if last > start and (last - start) % 5 == 0 else last + 1)


def with_end(age: Age, end: str) -> Age | None:
    """For a table that gives the end of each group in a column of its own."""
    if last := to_age(end):
        return to_age(f"{age.start}-{last.start}")
    is_open = re.fullmatch(r"\W*|n/?\.?a\.?|nan|null|none|inf(inity)?|\d{3,}(\.0+)?", plain(end))
    return Age(age.start, end=OPEN_AGE_END) if is_open else None


def is_summary(text: str) -> bool:
    """Totals, standardised rates and parts of the first year: no age group of their own."""
    return bool(_NOT_AN_AGE_GROUP.search(plain(text)))


@lru_cache(maxsize=2**12)
def to_age(text: str) -> Age | None:
    # The US Census Bureau indents with full stops.
    name = re.sub(r"^\.+(?=[a-z]|\d+ [a-z])", "", plain(text)).replace("_", " ")
    if name in ("y open", "open-ended age class"):
        return REMAINING_AGES
    name = re.sub(r"^\[(\d+), ?inf[)\]]$", r"\1+", name)
    if months := re.fullmatch(r"(0|12) ?(?:-|to) ?(11|23) months", name):
        return Age(int(months[1]) // 12, end=(int(months[2]) + 1) // 12)
    name = " ".join(re.sub(r"[.,]0+\b|\.$|^'", "", _AGE_UNITS.sub(" ", name)).split())
    age = None
    if match := re.fullmatch(r"\d{1,3}", name):
        age = Age(int(name))
    elif match := re.fullmatch(r"(\d{1,3}) ?(?:--?|to|a|bis| ) ?(\d{1,3})", name):
        start, last = int(match[1]), int(match[2])
        age = Age(start, end=OPEN_AGE_END) if last >= OPEN_AGE_END - 1 else Age(start, last)
    elif match := re.fullmatch(
        r"\[?(\d{1,3}) ?(?:(?:to|-|bis) ?(?:under|unter|<)|,) ?(\d{1,3})(?:(?<!,\d)|\))", name
    ):
        if "," not in name or name.endswith(")"):
            age = Age(int(match[1]), end=min(int(match[2]), OPEN_AGE_END))
    elif match := re.fullmatch(
        rf"(?:≥|>=|=>|ge|>|over) ?(\d{{1,3}})|(\d{{1,3}}) ?(?:{_OR_OLDER})", name
    ):
        start = int(match[1] or match[2])
        is_strict = bool(re.match(r">(?!=)|over", name)) and start % 5 == 4
        age = Age(start + is_strict, end=OPEN_AGE_END)
    elif match := re.fullmatch(r"(<|under|unter|less than|lt|≤|<=) ?(\d{1,3})", name):
        age = Age(0, end=int(match[2]) + (match[1] in ("≤", "<=")))
    if age is None or (age.last is not None and age.last < age.start):
        return None
    return age if age.start < (OPEN_AGE_END if age.end is None else age.end) else None
