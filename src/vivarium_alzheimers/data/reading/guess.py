"""Guesses a file's layout from its headings, titles, footnotes, sheet names and file name."""

import re
from operator import attrgetter
from pathlib import PurePath
from typing import Any

from vivarium_alzheimers.data.reading import gbd, headings, labels
from vivarium_alzheimers.data.reading.files import TYPED, Sheet
from vivarium_alzheimers.data.reading.header import HEAD_ROWS, Header, find_headers
from vivarium_alzheimers.data.reading.headings import ALL_CAUSES, facts_in
from vivarium_alzheimers.data.reading.labels import BOTH, Period, plain, to_period, to_sex, words
from vivarium_alzheimers.data.reading.layout import Facts, Layout
from vivarium_alzheimers.data.reading.request import TEMPLATE, Request, grouped, some_of
from vivarium_alzheimers.data.reading.table import ROLES, Column, Table

_ABOUT_THE_FILE = re.compile(
    r".*(report|revision|edition|prospects).*"
    r"|(modified|release|publish|export|download|generat|creat|updat|print|access|retriev|extract"
    r"|source|copyright|©|version|gbd|table:|date(?! ?: ?\d{4}$)).*"
    r"|\d{4}-\d\d-\d\d|\d\d?[-/.]\d\d?[-/.]\d{4}"
)
_CAUSE = r"(dementia|alzheimer( s)?( disease)?)"
_ONE_CAUSE = rf"{_CAUSE} (death|mortality)|(deaths?|mortality)( rates?)? (from|due to) {_CAUSE}"
_CODED_CAUSE = r"^\D*(deaths?|mortality)( rates?)? (from|due to) .* icd\b"
_POWERS_OF_TEN = {"0": "units", "3": "thousands", "6": "millions"}


def guessed_tables(request: Request, sheets: list[Sheet]) -> list[Table]:
    headers = find_headers(request, sheets)
    layouts = {header: _Guess(request, header, len(headers) == 1).layout() for header in headers}
    return [Table(request, header.sheet, layout) for header, layout in layouts.items()]


class _Guess:
    def __init__(self, request: Request, header: Header, is_only_table: bool) -> None:
        self.request, self.options, self.header = request, request.options, header
        self._is_only_table, self._wanted = is_only_table, request.measures
        sheet, self._columns = header.sheet, header.columns
        self._titles = [" ".join(filter(None, cells)) for cells in header.titles]
        self._sheet_name = "" if sheet.name.endswith(sheet.file_name) else sheet.name
        self._texts = [self._sheet_name, " ".join(self._titles), PurePath(sheet.file_name).stem]
        """Those that may say what the numbers are, the most trusted first."""
        self._is_gbd = gbd.is_export(header)
        self._meanings: dict[str, dict[Any, str]] = {}
        self._is_template = header.names[: len(TEMPLATE)] == list(TEMPLATE)
        self._footnotes: list[str] = []
        self._blocks, self._row_measures = Facts(), set(self._wanted if self._is_gbd else ())
        self._keyed = dict(filter(None, map(headings.key_and_value, header.titles)))
        """What lines such as `Sex: Females` say, by role."""

    def layout(self) -> Layout:
        if self._is_gbd:
            gbd.refuse_other_exports(self.request, self.header)
            self._meanings = gbd.use_ids(self.header)
        else:
            self._look_below()
        if unclear := some_of(n for n in self.header.ageless if re.match(r"age\W?\d", plain(n))):
            raise self.request.refusal(f"the ages in {unclear} are not understood.")
        if ageless := some_of(self.header.ageless):
            self.request.note(f"These columns name no age, and are left out: {ageless}.")
        if self.header.keys & {"unitmult", "powercode"}:
            self._meanings["unit"] = _POWERS_OF_TEN
        whole = self._measure()
        self._keep_useful_columns(whole)
        whole = whole._replace(sex=self._sex(), year=self._year(), age=self.header.age)
        per = None if whole.measure == "population" else self._per()
        whole = whole._replace(per=per, times=self._times(), cause=self._cause())
        return self._written(whole._replace(within=self._within()))

    def _written(self, whole: Facts) -> Layout:
        header, name = self.header, self.header.letter
        values = []
        for column in self._columns:
            places = dict(column.bounds, column=column.index)
            if column.age_column not in (None, *header.ages[:1]):
                places["age_column"] = column.age_column  # type: ignore[assignment]
            values.append({key: name(i) for key, i in places.items()} | column.facts.stated())
        content: dict[str, Any] = {
            "sheet": header.sheet.name or None,
            "separator": None if header.separator == TYPED else header.separator,
            "header_rows": header.rows,
            "columns": {r: list(map(name, at)) for r, at in header.labels.items() if r in ROLES},
            "location": None if "location" in header.labels else self._place_named_above(),
            "age_ends": "excluded" if self._is_template else None,
        }
        content |= {"value": values, "labels": self._meanings, "gbd": self._is_gbd}
        return Layout.checked(content | whole.stated(), str(self.request.path))

    def _look_below(self) -> None:
        """Footnotes, the headings of blocks and the measures of rows may come after any row."""
        table = Table(self.request, self.header.sheet, self._written(Facts()))
        texts: dict[int, set[str]] = {index: set() for index in self._place_candidates()}
        places, most = set(), self.request.most_places
        for _, cells in table.lines():
            if table.is_data(cells):
                self._row_measures.add(facts_in(table.label("measure", cells)).measure or "")
                for index, seen in texts.items():
                    seen.add(cells[index])
                if most:
                    places.add(table.place_of(cells))
                    self.request.check_place_count(len(places))
            elif block := headings.block_heading(text := " ".join(filter(None, cells)).strip()):
                self._blocks = self._blocks.over(block)
            elif text and len(self._footnotes) < HEAD_ROWS:
                self._footnotes.append(text)
                self._keyed |= filter(None, [headings.key_and_value([text])])
        self._find_place_column(texts)

    def _place_candidates(self) -> list[int]:
        is_sought = self.request.place or self.request.most_places
        return self.header.unclaimed + self.header.labels.get("code", []) if is_sought else []

    def _find_place_column(self, texts: dict[int, set[str]]) -> None:
        """Whatever its heading, a column that holds the place that is wanted is one of places."""
        roles, wanted = self.header.labels, plain(self.request.place or "")
        if wanted:
            found = [i for i, seen in texts.items() if any(wanted in labels.forms(t) for t in seen)]
        else:
            found = [i for i, seen in texts.items() if len(seen) > 1 and "location" not in roles]
            found.sort(key=lambda index: -len(texts[index]))
        if found:
            roles["location"] = [found[0], *roles.get("location", ())]
            self.request.note(f"The column {self.header.names[found[0]]!r} is taken for places.")

    def _place_named_above(self) -> str | None:
        """In a line such as `Geography: Canada`, without any footnote's number."""
        lines = filter(None, map(headings.key_and_value, self.header.titles))
        named = next((label for role, label in lines if role == "location"), "")
        named = re.sub(r"( \(.*\)| \d\d?)+$", "", named)
        return named if re.search(r"[^\W\d]", named) else None

    def _says(self, pattern: str, *others: str) -> bool:
        return any(re.search(pattern, " ".join(words(text))) for text in others or self._texts)

    def _lack(self, role: str) -> bool:
        return role not in self.header.labels and any(
            not getattr(column.facts, role) for column in self._columns
        )

    def _measure(self) -> Facts:
        """For columns whose headings name none: the user's word, or else the title's."""
        options, wanted = self.options, self._wanted
        self._name_after_total()
        named = next(filter(None, map(headings.measures_in, self._texts)), [])
        fitting = [name for name in named if name in wanted]
        if "probability" in fitting and not self._says(r"\brates?\b"):
            fitting = ["probability"]
        if wanted == ("population",) and {"deaths", "probability", *headings.DEMENTIA} & {*named}:
            fitting = []
        measure = self.request.said_measure or (fitting[0] if len(fitting) == 1 else None)
        is_overruled = options.column or (measure and not self.header.sheet.name)
        if named and not fitting and not is_overruled:
            measure = named[0]
        measure = measure or self.request.usual_measure
        metric = "rate" if self._says(r"\b(rates?|mx)\b") or self._is_template else None
        if measure == "deaths" and not (metric or self._per_around()) and self._says(r"\bdeaths\b"):
            metric = "count"
        whole = Facts(measure, None if measure == "population" else metric)

        name = plain(options.column or "")
        if chosen := [column for column in self._columns if name and name in plain(column.name)]:
            people = [c for c in self._columns if c.facts.measure == "population"]
            self._columns = [c for c in self._columns if c in chosen or c in people]
        if self._row_measures & set(wanted):
            return Facts()
        if any(column.facts.measure in wanted for column in chosen or self._columns):
            self._columns = [column for column in self._columns if column.facts.measure]
            return Facts()
        for column in chosen:
            column.facts = column.facts._replace(measure=measure)
        return whole

    def _name_after_total(self) -> None:
        """Beside `Total prevalence (%)`, a column headed only `Men` holds the same thing."""
        named = [column.facts for column in self._columns if column.facts.measure in self._wanted]
        is_total = all(f.sex == BOTH or (f.measure == "population" and not f.sex) for f in named)
        totals = {facts._replace(sex=None, year=None) for facts in named}
        for column in self._columns if is_total and len(totals) == 1 else ():
            if not column.facts.measure and to_sex(column.name):
                column.facts = column.facts.over(*totals)

    def _keep_useful_columns(self, whole: Facts) -> None:
        """Of columns that claim the same figures, those whose headings are best understood."""
        useful = (*self._wanted, None, "deaths", "population")
        columns = [c for c in self._columns if c.facts.measure in useful] or self._columns
        kept: list[Column] = []
        for rivals in grouped(columns, lambda c: c.facts.over(whole)[:2]).values():
            clearest = []
            for same in grouped(
                rivals, attrgetter("facts.sex", "facts.year", "facts.age")
            ).values():
                clearest += [column for column in same if not column.unknown_words] or same
            # A stray column of numbers is no rival to columns that name their sex or year.
            has_named = any(column.facts.sex or column.facts.year for column in clearest)
            is_split = any(column.facts.sex not in (None, BOTH) for column in clearest)
            for column in clearest:
                facts = column.facts
                is_stray = has_named and column.unknown_words and not (facts.sex or facts.year)
                is_sum = is_split and not (facts.sex or column.unknown_words)
                if not (is_stray or (is_sum and self.request.kind == "population")):
                    kept.append(column)
        self._columns = sorted(kept, key=lambda column: column.index)

    def _sex(self) -> str | None:
        if not self._lack("sex") or any(c.facts.sex not in (None, BOTH) for c in self._columns):
            return None
        sheet_name, title, file_name = self._texts
        named = to_sex(sheet_name) or to_sex(sheet_name.rpartition(" - ")[2])
        keyed = to_sex(self._keyed.get("sex", ""))
        clues = {
            "sheet's name": {named} if named else labels.sexes_in(sheet_name),
            "title": {keyed} if keyed else labels.sexes_in(title),
        }
        if not (self.options.sex or self._blocks.sex):
            clues["file's name"] = labels.sexes_in(file_name, letters=len(words(file_name)) > 1)
        source, sexes = next((clue for clue in clues.items() if clue[1]), ("", set()))
        if len(sexes) != 1:
            return None
        self.request.note(f"The sex ({min(sexes).lower()}) is taken from the {source}.")
        return min(sexes)

    def _year(self) -> Period | None:
        if not self._lack("year"):
            return None
        in_name = labels.periods_in(self._sheet_name.replace("_", " "))
        if year := to_period(self._sheet_name) or (min(in_name) if len(in_name) == 1 else None):
            return year
        lines = [_ABOUT_THE_FILE.sub("", plain(line)) for line in self._titles]
        years = {to_period(self._keyed.get("year", ""))} - {None}
        years = years or labels.periods_in(" ; ".join(lines))  # type: ignore[assignment]
        # Of tables set one below another, the first has its year alone on the line above it.
        year = to_period("".join(lines[-1:])) or (years.pop() if len(years) == 1 else None)
        wanted = to_period(self.options.year or "")
        if year and self._is_only_table and not self._blocks.year:
            if wanted and not year.start <= wanted.start < year.end:
                self.request.note(f"The title says {year}, but the year is taken as {wanted}.")
                return wanted
            self.request.note(f"The year ({year}) is taken from the title.")
        if not (year or wanted or self._blocks.year or any(c.facts.year for c in self._columns)):
            self._note_unread_years()
        return year

    def _note_unread_years(self) -> None:
        header, read = self.header, {column.index for column in self._columns}
        columns = (header.cells(index) for index in range(len(header.names)) if index not in read)
        rows = header.above + [cells for cells in columns if all(map(to_period, cells))]
        if years := some_of(cell for cells in rows for cell in cells if cell and to_period(cell)):
            choice = self.request.flag("year", "YEAR")
            self.request.note(f"No year is read, though the file has {years}. Give {choice}.")

    def _per_around(self) -> list[float]:
        return headings.denominators_around(self._texts[:2], self._footnotes)

    def _per(self) -> float | list[float] | None:
        # In a life table, "per 100,000" describes the survivors.
        if self._has_survivors() or self.request.kind in ("population", "life_expectancy"):
            return None
        found = [gbd.RATES_PER] if self._is_gbd else self._per_around()
        return found if len(found) > 1 else next(iter(found), None)

    def _times(self) -> float | None:
        texts = [*self._texts[:2], self._texts[2].replace("_", " "), self._keyed.get("unit", "")]
        # The UN's bulk files and R packages count in thousands without saying so.
        keys = self.header.keys
        is_bulk = keys & {"popmale", "popfemale", "poptotal"}
        is_bulk = is_bulk and keys & {"locid", "varid", "agegrp", "agegrpstart"}
        is_package = {"countrycode", "age"} <= keys and keys & {"name", "country"}
        is_un = is_bulk or (is_package and any(column.facts.year for column in self._columns))
        said = next(filter(None, map(headings.multiple_in, texts + self._footnotes)), None)
        return said or (1e3 if is_un else None)

    def _has_survivors(self) -> bool:
        return any(column.facts.measure == "survivors" for column in self.header.columns)

    def _within(self) -> str | None:
        lines = [self._sheet_name, *self._titles]
        if self._says(headings.YEARLY_PROBABILITY, *lines):
            return "year"
        is_whole = self._has_survivors() or self._says(headings.GROUP_PROBABILITY, *lines)
        return "group" if is_whole else None

    def _cause(self) -> str | None:
        """Any but the cause that is wanted, which goes without saying."""
        if self.options.cause or "cause" in self.header.labels:
            return None
        lines = [self._sheet_name, *self._titles, *self._footnotes]
        for column in self._columns:
            about = " ".join([column.name, *self._texts[:2], self._keyed.get("cause", "")])
            if self.request.kind == "mortality" and self._says(_ONE_CAUSE, column.name):
                column.facts = column.facts._replace(cause="dementia")
            elif self.request.kind == "dementia" and headings.names_only_alzheimers(about):
                column.facts = column.facts._replace(cause="Alzheimer's disease")
        if self.request.kind != "mortality":
            return None
        rows = self.header.titles + [[line] for line in lines]
        keyed = filter(None, map(headings.key_and_value, rows))
        causes = [label for role, label in keyed if role == "cause" and label]
        if not self._says("all causes?", *lines):
            causes += [line for line in lines if self._says(_CODED_CAUSE, line)]
            causes += ["dementia"] * self._says(_ONE_CAUSE, *lines)
        return next((name for name in causes if not re.search(ALL_CAUSES, plain(name))), None)
