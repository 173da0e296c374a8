"""What a table's titles, footnotes, sheet name and file name add to its headings."""

import re
from dataclasses import dataclass
from pathlib import PurePath

from vivarium_alzheimers.data.reading.files import Sheet
from vivarium_alzheimers.data.reading.headings import denominators_in, multiple_in, quantities_in
from vivarium_alzheimers.data.reading.labels import (
    Period,
    periods_in,
    plain,
    sexes_in,
    to_period,
    to_sex,
    words,
)
from vivarium_alzheimers.data.reading.layout import Layout

_ABOUT_THE_FILE = re.compile(
    r"(modified|release|publish|export|download|generat|creat|updat|print|access|retriev|extract"
    r"|source|copyright|©|version|revision|report|edition|prospects|gbd|table:"
    r"|date(?! ?: ?\d{4}$)).*"
    r"|\d{4}-\d\d-\d\d|\d\d?[-/.]\d\d?[-/.]\d{4}"
)
_NAMES_A_PUBLICATION = re.compile(r"report|revision|edition|prospects")


@dataclass(frozen=True)
class Context:
    sheet: Sheet
    layout: Layout
    separator: str
    footnotes: list[str]

    @property
    def texts(self) -> list[str]:
        """Those that may say what the numbers are, the most trusted first."""
        name = PurePath(self.sheet.file_name).stem
        return [self.sheet_name, " ".join(self.layout.titles), name]

    @property
    def sheet_name(self) -> str:
        return "" if self.sheet.name.endswith(self.sheet.file_name) else self.sheet.name

    def sex(self) -> tuple[str, str] | None:
        """The sex of the whole table, and where that is said."""
        sheet_name, title, file_name = self.texts
        if sex := to_sex(sheet_name) or to_sex(sheet_name.rpartition(" - ")[2]):
            return sex, "sheet's name"
        for text, source in ((sheet_name, "sheet's name"), (title, "title")):
            if sexes := sexes_in(text):
                return (sexes.pop(), source) if len(sexes) == 1 else None
        sexes = sexes_in(file_name, letters=len(words(file_name)) > 1)
        return (sexes.pop(), "file's name") if len(sexes) == 1 else None

    def title_period(self) -> Period | None:
        lines = [plain(line) for line in self.layout.titles]
        lines = [line for line in lines if not _NAMES_A_PUBLICATION.search(line)]
        periods = periods_in(" ; ".join(_ABOUT_THE_FILE.sub("", line) for line in lines))
        return periods.pop() if len(periods) == 1 else None

    def sheet_period(self) -> Period | None:
        periods = periods_in(self.sheet_name.replace("_", " "))
        return to_period(self.sheet_name) or (periods.pop() if len(periods) == 1 else None)

    def quantities(self) -> list[str]:
        """Those named by the most trusted text that names any."""
        for text in self.texts:
            if found := [name for name in quantities_in(text) if name != "other"]:
                return found
        return []

    def says(self, pattern: str) -> bool:
        return any(re.search(pattern, " ".join(words(text))) for text in self.texts)

    def denominators(self) -> set[float]:
        titles = {per for text in self.texts[:2] for per in denominators_in(text)}
        return titles or {per for text in self.footnotes for per in denominators_in(text)}

    def multiple(self) -> float | None:
        texts = [*self.texts[:2], self.texts[2].replace("_", " "), *self.footnotes]
        return next(filter(None, map(multiple_in, texts)), None)

    def is_un_population(self) -> bool:
        """The UN's bulk files and R packages count in thousands without saying so."""
        names = self.layout.keys
        is_bulk = bool(names & {"popmale", "popfemale", "poptotal"})
        has_un_columns = bool(names & {"locid", "varid", "agegrp", "agegrpstart"})
        is_package = {"countrycode", "age"} <= names and bool(names & {"name", "country"})
        in_columns = any(column.facts.period for column in self.layout.columns)
        return (is_bulk and has_un_columns) or (is_package and in_columns)
