"""Numbers as people write them: with separators, decimal commas, per cent and currency signs."""

import math
import re
import unicodedata
from collections.abc import Iterable

from vivarium_alzheimers.data.reading.request import Request

_MISSING = re.compile(r"[-–—.:…]*|n/?\.?a\.?|nan|null|none|#n/a|not applicable|x|\[[a-z]\]", re.I)
_DECORATION = re.compile(r"^(?:US|CA|AU|NZ|[CA])?[$£€¥]|[$£€¥%*†]+$|^'|^(?:GBP|USD|EUR)|\[\w+\]$")
_INTERVAL = re.compile(
    r"(?<=[\d%]) ?[(\[](?:(?:95 ?% ?)?[CU]I[:, ]*)?"
    r"(?P<lower>[\d.,%]+) ?(?:[-–;]|to|, ) ?(?P<upper>[\d.,%]+)[)\]]\s*$"
)
_FORMS = {
    decimal: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:(?:[{group} '’]\d{{3}})+|(?:,\d\d)+,\d{{3}}))"
        rf"(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d+)?",
        re.A,
    )
    for decimal, mark, group in (("point", ".", ","), ("comma", ",", "."))
}


def interval_in(text: str) -> dict[str, str]:
    """The bounds of a cell written as `12.1 (10.5–14.0)`."""
    match = _INTERVAL.search(text) if text.rstrip().endswith((")", "]")) else None
    return {name: bound.strip() for name, bound in match.groupdict().items()} if match else {}


def is_missing(text: str) -> bool:
    return bool(_MISSING.fullmatch(text.strip()))


def is_number(text: str) -> bool:
    bare = _bare(text)
    return any(form.fullmatch(bare) for form in _FORMS.values())


def to_number(request: Request, text: str, place: str, decimal: str) -> float:
    """The number as written, without regard to any per cent sign. NaN if it is missing."""
    if is_missing(text):
        return math.nan
    bare = _bare(text)
    if _FORMS[decimal].fullmatch(bare):
        digits = re.sub("[, '’]" if decimal == "point" else "[. '’]", "", bare)
        if math.isfinite(value := float(digits.replace(",", "."))):
            return value
    manner = f" with a decimal {decimal}" if is_number(text) else ""
    raise request.refusal(f"{text[:40]!r} is not a number{manner}. Correct the cell.", place)


def decimal_mark(
    request: Request, cells: Iterable[tuple[str, str]], separator: str, *, whole: bool = False
) -> str:
    """`point` or `comma`, from every (text, place) of a table: one alone may be either.

    `whole` says that the numbers count single people, so that 1.234 cannot be a fraction.
    """
    if request.options.decimal:
        return request.options.decimal
    proof: dict[str, tuple[str, str]] = {}
    doubtful: dict[str, tuple[str, str]] = {}
    for text, place in cells:
        bare = _bare(text)
        fits = [decimal for decimal, form in _FORMS.items() if form.fullmatch(bare)]
        if len(fits) == 1:
            proof.setdefault(fits[0], (text, place))
        elif fits and (found := re.search("[.,]", bare)):
            doubtful.setdefault(found[0], (text, place))
    if len(proof) == 2:
        (first, first_place), (second, place) = proof.values()
        raise request.refusal(
            f"{second!r} has a different decimal mark from {first!r} ({first_place}). "
            "Write them all one way.",
            place,
        )
    if proof or not doubtful:
        return next(iter(proof), "point")
    mark, (text, place) = next(iter(doubtful.items()))
    if len(doubtful) == 1:
        if whole and (mark == "," or separator == ";"):
            request.note(f"{text} is read as {re.sub('[.,]', '', text)} people.")
            return "comma" if mark == "." else "point"
        if mark == "." and separator != ";":
            return "point"
        if mark == "," and separator == ",":
            request.note(
                f"The comma in {text} is read as marking thousands. If it is a decimal comma, "
                f"give {request.flag('decimal', 'comma')}."
            )
            return "point"
    raise request.refusal(
        f"the {mark!r} in {text!r} could mark decimals or thousands. "
        f"Give {request.flag('decimal', 'point', 'comma')}.",
        place,
    )


def _bare(text: str) -> str:
    if not text.isascii():
        # Superscripts are footnote marks, which normalising would turn into more digits.
        text = re.sub("[¹²³⁰-⁹\u200b\ufeff]", "", text)
        text = unicodedata.normalize("NFKC", text).replace("−", "-").replace("·", ".")
    text = text.strip()
    if text.endswith((")", "]")):
        text = _INTERVAL.sub("", text)
    if text.startswith("(") and text.endswith(")"):
        text = "-" + text[1:-1]
    sign = "-" if text.startswith("-") else ""
    return sign + _DECORATION.sub("", text.removeprefix(sign)).strip()
