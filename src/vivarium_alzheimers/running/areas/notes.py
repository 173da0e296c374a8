"""What a reader must know before quoting an area's figures."""

from vivarium_alzheimers.analysis.areas.findings import AreaFindings
from vivarium_alzheimers.analysis.areas.projection import Projection
from vivarium_alzheimers.analysis.intervals import FEWEST_DRAWS
from vivarium_alzheimers.analysis.report.findings import FEW_SIMULANTS
from vivarium_alzheimers.analysis.small_runs import SmallRuns
from vivarium_alzheimers.data.reading.recorded import Recorded
from vivarium_alzheimers.data.reading.request import some_of
from vivarium_alzheimers.notes import Note
from vivarium_alzheimers.running.areas.inputs import AreaInputs
from vivarium_alzheimers.vocabulary import BASELINE


def notes_on_areas(
    inputs: AreaInputs, projection: Projection, small: SmallRuns | None
) -> list[Note]:
    details, populations = projection.details, inputs.populations
    text = f"Every area has the country's rates, care and prices ({details['location']})."
    if given := sum(factor != 1 for factor in inputs.factors):
        text += f" Your factors multiply the figures of {given:,}. Otherwise deprivation"
    else:
        text += " Deprivation"
    text += " and ethnicity are left out, as are local care homes that draw people from elsewhere."
    notes = [
        *_on_the_total(inputs, projection),
        Note(text, "borrowed", "major"),
        *populations.notes(projection.years),
        *inputs.notes,
        _on_intervals(small),
    ]
    if inputs.options.from_age is None and populations.from_age:
        text = f"The file starts at age {populations.from_age}, so nobody younger is counted."
        notes.append(Note(text, "method", "major"))
    if not projection.is_all_dementia:
        text = (
            "These figures are for Alzheimer's disease alone. Planners' usual figures count "
            "dementia of any cause, and are higher."
        )
        notes.append(Note(text, "warning", "major"))
    if "cost" in projection.figures:
        has_mci = not projection.is_all_dementia and details.get("first_stage") != "dementia"
        who = "mild cognitive impairment or dementia" if has_mci else "dementia"
        text = f"Cost is that of all care for people with {who}, whoever pays or gives it."
        notes.append(Note(text, "method", "usual", "cost"))
    if details["scenario"] != BASELINE:
        text = (
            f"Each area gets its share of the national scenario, {details['scenario']}, by age and "
            "sex. Its own clinics and uptake are left out."
        )
        notes.append(Note(text, "assumed", "major", "scenario"))
    if (size := details["population_size"]) < FEW_SIMULANTS:
        text = f"With only {size} simulants, these figures are largely chance."
        notes.append(Note(text, "warning", "major"))
    return notes


def _on_the_total(inputs: AreaInputs, projection: Projection) -> list[Note]:
    nesting, faults, notes = inputs.nesting, inputs.populations.faults, []
    if faults:
        names = some_of(inputs.areas[at].name for at in sorted(faults))
        text = f"Left out, for the reasons in left_out.csv: {names}."
        counted = [inputs.kept[at] for at in projection.areas.index[projection.areas.in_total]]
        held = set().union(*map(nesting.inside, counted))
        lacking = [at for at in faults if at not in held and at not in nesting.parts]
        if lacking and projection.has_total:
            text += f" The total lacks {some_of(inputs.areas[at].name for at in sorted(lacking))}."
        notes.append(Note(text, "warning", "major"))
    if not projection.has_total:
        text = (
            f"There is no total, since it might count people twice: {nesting.why_no_total}. Keep "
            "one level with --where, or give --overlap none if no area lies within another."
        )
        return [*notes, Note(text, "warning", "major")]
    added = set(nesting.counted).union(*map(nesting.inside, nesting.counted))
    usual = {inputs.factors[at] for at in added}
    apart = [at for at in inputs.kept if at not in added and inputs.factors[at] not in {1, *usual}]
    if names := some_of(inputs.areas[at].name for at in apart):
        text = f"The total is made up of other areas, so it lacks the factors of {names}."
        notes.append(Note(text, "warning", "major"))
    if others := len(inputs.kept) - (count := projection.areas.in_total.sum()):
        names = some_of(projection.areas.area[projection.areas.in_total])
        text = (
            f"The total counts nobody twice: it is {'the sum of ' * int(count > 1)}{names}, whose "
            f"people include those of the other {others:,} areas."
        )
        return [*notes, Note(text, "method", "major")]
    text = "The total is the sum of all areas, since none was found to lie within another."
    return [*notes, Note(text, "method")]


def _on_intervals(small: SmallRuns | None) -> Note:
    if small is None:
        text = (
            "There is no interval: the true figures could be well above or below. For one, give "
            f"--draws 60 (at least {FEWEST_DRAWS})."
        )
        return Note(text, "warning")
    text = (
        f"The 95% intervals come from {small.measures.shape[1] - 1} draws of the national inputs. "
        "They leave out doubt about an area's population and own risk, and chance in a small one."
    )
    return Note(text, "method", "major")


def notes_on_diagnoses(recorded: Recorded, found: AreaFindings, age: int, year: int) -> list[Note]:
    assert found.diagnoses
    ages = f"aged {age} and over" if age else "of all ages"
    text = (
        f"Recorded diagnoses are from {recorded.source}"
        f"{f', for {recorded.year}' if recorded.year else ''}, and are set against the cases "
        f"{ages} expected in {year}. A gap may be one of diagnosis, or of local risk."
    )
    if recorded.from_age is None:
        text += " The file names no age: check that it counts the same ones."
    notes = [Note(text, "method", "major")]
    if not found.projection.is_all_dementia:
        text = "No share of expected cases is given, since records count dementia of any cause."
        notes.append(Note(text, "warning", "major"))
    unmatched = found.diagnoses.unmatched.groupby("only_in", sort=False).area
    if gaps := [
        f"{len(names):,} only in {file} ({some_of(names, 3)})" for file, names in unmatched
    ]:
        text = f"Some areas did not match, and are in unmatched.csv: {'; '.join(gaps)}."
        notes.append(Note(text, "warning"))
    return notes
