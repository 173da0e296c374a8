"""Every number in a file for one location, by the layouts that are stated or guessed."""

from vivarium_alzheimers.data.reading.files import Sheet, named_sheets, open_sheets
from vivarium_alzheimers.data.reading.guess import guess_layouts
from vivarium_alzheimers.data.reading.header import refuse_ages_without_numbers
from vivarium_alzheimers.data.reading.places import PlaceFilter
from vivarium_alzheimers.data.reading.request import Request
from vivarium_alzheimers.data.reading.table import ROLES, Figure, Table


def read_figures(request: Request, location: str | None, lender: str | None) -> list[Figure]:
    with open_sheets(request) as sheets:
        tables = stated_tables(request, sheets, ROLES) or guessed_tables(request, sheets)
        for table in tables:
            if any(
                c.age_column is None and not c.facts.over(table.facts).age for c in table.columns
            ):
                raise request.refusal("the layout gives no age. Name its column under columns.")
        places = PlaceFilter(request, location)
        figures = [figure for table in tables for figure in table.figures(places)]
        if places.found_none():
            places = PlaceFilter(request, places.other_spelling(lender, tables[0].layout.gbd))
            figures = [figure for table in tables for figure in table.figures(places)]
    places.check_only_one()
    if not figures:
        where = " that match where" if request.options.where else ""
        raise request.refusal(
            f"there are no numbers for separate age groups{where}. All-ages and age-standardized "
            "figures cannot be used: get the table by age."
        )
    return figures


def stated_tables(request: Request, sheets: list[Sheet], roles: tuple[str, ...]) -> list[Table]:
    """A layout that names no sheet is for every sheet."""
    tables = []
    for layout in request.stated_layouts():
        for role in sorted({*layout.columns, *layout.labels} - {*roles}):
            raise request.refusal(f"the layout has {role}, where {', '.join(roles)} can be.")
        chosen = named_sheets(request, sheets, layout.sheet)
        tables += [Table(request, sheet, layout) for sheet in chosen]
    return tables


def guessed_tables(request: Request, sheets: list[Sheet]) -> list[Table]:
    if guessed := guess_layouts(request, sheets):
        return [Table(request, sheet, layout) for sheet, layout in guessed]
    for sheet in sheets:
        refuse_ages_without_numbers(request, sheet)
    raise request.refusal(
        "no table by age was found. It needs a header with a column named age, and rows of "
        "numbers below."
    )
