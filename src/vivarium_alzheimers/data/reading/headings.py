"""What a heading, title or label says about the numbers under it."""

import re
from functools import lru_cache

from vivarium_alzheimers.data.reading import labels
from vivarium_alzheimers.data.reading.labels import BOTH, plain, sexes_in, to_period, to_sex, words
from vivarium_alzheimers.data.reading.layout import Facts

ALL_CAUSES = r"all[- ]causes?|^(all|total|a-r_v-y|a00-y89)$"
DEMENTIA = ("prevalence", "incidence")
YEARLY_PROBABILITY = (
    r"(annual|yearly|(one|\b1) year) (\w+ )?(prob|risk|qx)"
    r"|(dying|death) (per|(with)?in (a|one|1)) year"
)
GROUP_PROBABILITY = r"\bnqx|\bx n\b|\b5 qx"
_AREA = (
    r"(area|geography|lad?|local authority|council|county|district|municipality|borough|commune"
    r"|parish|prefecture|canton|departement|kreis|gemeinde|municipio|comuna)"
)
# Where several columns have a role, the one with the earliest pattern is used.
_ROLES = [
    ("age_end", r"age ?(grp |group )?(end|to|max|upper|hi|high)|(end|to|max|upper) age"),
    ("year_end", r"year (end|to)|(end|to) year"),
    ("ignored", r"age ?(grp |group )?(span|width)|agegrpspan|mid ?period|sort ?order|index|n|ax"),
    ("location", r"(loc|location|country|area|geo|region|iso \d?) ?(id|code|alpha)|iso \d?"),
    ("year", r"year id"),
    ("unit", r"power ?code"),
    (
        "code",
        rf"({_AREA} |ons |gss |official )?(code|cd|fips|geoid)( \d+)?|fips code|{_AREA} id",
    ),
    ("code", r"[a-z]{2,6} \d\d cd"),
    ("ignored", r"(?!age (group )?id$).* (id|code)|id|(loc|var|sex|age|time)id"),
    ("age", r"age ?(group|grp|band|range|class|name|label|cat|category|interval)s?( name)?"),
    ("age", r"(exact )?ages?( (in )?(years?|yrs|x|last birthday))*|x|alter|altersgruppe|edad"),
    ("age", r"age ?(grp |group )?(start|from|min|lower|lo|low)|(start|from|min|lower) age"),
    ("age", r"age revolu|vollendetes alter|altersjahre?|groupe d ages?|grupos? de edad"),
    ("age", r"age (group|band)s? .*|(five|ten|\d+|single) year (of )?age( group)?s?"),
    ("age", r"age (group )?id"),
    ("sex", r"(sex|gender)( name| label)?|sexe|sexo|geschlecht"),
    ("year", r"(calendar )?years?( s| start)?|(time )?periodo?|time|ref date|jahr|annee|ano"),
    ("year", r"start year|date|reference date.*|year month"),
    ("location", r"(location|country|region|area|geo|geography|state|province|entity)( name)?"),
    ("location", r"name|ref area|land|pays|pais|country or area|region subregion country or area"),
    ("location", r"(st|state|province|region)( \d+)? ?(name|nm)( \d+)?"),
    ("location", rf"{_AREA}|({_AREA}|cty|[a-z]{{2,6}}(?= \d\d nm))( \d+)? ?(name|nm)( \d+)?"),
    ("level", rf"(({_AREA}|geo|org|region) (type|level)|level|tier|sumlev|type of area)"),
    ("factor", r"(area |dementia )?(risk factor|relative risk)|(area )?factor"),
    ("cause", r"(underlying )?(cause|disease|condition)( name| of death)?|injury (intent|mech).*"),
    ("cause", r"(\w+ ){0,11}(icd|(induced|leading) causes?)\b( \w+){0,4}"),
    ("risk", r"rei( name)?"),
    ("measure", r"(measure|indicator|element|statistic|variable|quantity)( name)?|indic de"),
    ("metric", r"metric( name)?"),
    ("unit", r"units?( of)?( measure| mult(iplier)?)?|uom|scalar factor|per"),
]
_MEASURES = [
    ("other", r"\b(ylls?|ylds?|dalys?|se|sd|standard error|margin|variance|density|ratio)\b"),
    ("other", r"\b(growth|births|migra\w+|weights?|change|years lived|probability of surviv\w+)\b"),
    ("other", r"\bsurvival (prob|rate)|uberlebenswahr"),
    ("prevalence", r"\bpr[ae]+valen|\bprev\b"),
    ("incidence", r"\bin[cz]iden|\binc\b|\bnew cases"),
    ("probability", r"\bq ?x\b|^q$|\bprob(abilit\w+)?\b|risk of (death|dying)"),
    ("probability", r"probdeath|quotients? de mortalite|sterbewahr"),
    ("survivors", r"\bsurvivors\b|\bsurviving\b|\bsurvivants\b"),
    ("life_expectancy", r"life expectancy|expectation of life|\be ?x\b|lifexp|esperance de vie"),
    ("deaths", r"\bm ?x\b|\bdeaths?\b|\bmortality\b|\bdied\b|deathrate|\bdemo magec\b"),
    ("population", r"\bpop(ulation|male|female|total)?s?\b|\bexposures?\b|person years"),
    (
        "population",
        r"\b(residents|inhabitants|participants|sample size|number at risk)\b|bevolkerung",
    ),
]
_FOOTNOTE = re.compile(r"(?i)\s*((sources?|(foot)?notes?)\b|[#©]|\*(?!.*\*$)|\*+ |```)")
_TABLE_TITLE = re.compile(r"(?i)table ?\w?\d")
_AGE_PHRASE = re.compile(
    r"(?<![\d,.])(?<!per )(?!00)((?:under |< ?)?\d{1,3}(?: ?(?:-|to| ) ?\d{1,3})?(?: years?)?"
    r"(?: ?(?:\+|plus|(?:and|or) (?:over|older|more)))?)(?![\d]|[,.]\d)"
)
_RUN_TOGETHER = re.compile(r"(?i)(age[sd]?)[ _]?(\d{2,4})(?![\d+-]|[ _]?(?:plus|to|and|\d))")
_SYMBOLS = {"m": "deaths", "q": "probability", "l": "survivors", "e": "life_expectancy"}
_MULTIPLES = {"hundred": 1e2, "thousand": 1e3, "k": 1e3, "million": 1e6, "mille": 1e3}
_PER = re.compile(
    r"(?:(?<![a-z])(?:per|pour|por|je) ?|/ ?)(?:(10{0,2}(?:[,.' ]?000)*)(?![\d])|(?=[htm]))"
    r" ?(hundred|thousand|k\b|million|mille)?"
)
_PER_CENT = re.compile(r"(?<![\d.])(?<![\d.] )(%|\bper ?cent(age)?\b|\bpct\b)")
_IN_THOUSANDS = re.compile(
    r"thousands|milliers|en miles|in tausend|'000|\b1?,?000'?s\b|(\(|\bx ?|\bin )(1[,. ]?)?000\b"
)
_MONEY = r"(?:[£$€¥]|\b(?:gbp|eur|usd|euros?|pounds|dollars|yen))"
_SIZE = r"(?<![\d,.])(0{3}s?|k|thousand|mn?|million|bn|billions?)"
_OF_MONEY = re.compile(rf"{_MONEY},? ?{_SIZE}\b|(?<!\d )\b{_SIZE} ?(?:of )?{_MONEY}(?! ?\d)")
_FILLER = re.compile(
    r"(value|val|obs|estimate|mean|count|number|num|no|of|in|the|total|all|persons?|people|sexes"
    r"|rate|rates|tot|per|years?|py|cases|thousands?|millions?|percent|cent|pct|proportion|\d+|[fmxy])"
)


@lru_cache(maxsize=2**12)
def role_of(heading: str) -> tuple[str, int] | None:
    """What a column of labels is for, and the rank of its claim."""
    if not any(map(str.isalpha, heading)):
        return None
    # R's merge leaves .x and .y on names, and Eurostat says whether a column has codes or labels.
    # SDMX's code and label may be the same words.
    bare = re.sub(r"(?i)(\.[xy]|\((label|code)s\))\s*$|^(.+): ?(?=\3$)", "", heading)
    for part in labels.code_and_label(bare):
        name = " ".join(words(part))
        name = re.sub(r"(?<=[a-z]{3}) \d$", "", name) if not name.startswith("iso") else name
        for rank, (role, form) in enumerate(_ROLES):
            if re.fullmatch(form, name):
                return role, rank
    return None


def key_and_value(cells: list[str]) -> tuple[str, str] | None:
    """The role and label in a line such as `Sex: Females`, which may fill two cells."""
    filled = [cell for cell in cells if cell]
    key, *values = filled[0].split(":", 1) if len(filled) == 1 else filled or [""]
    if len(values) != 1 or not (role := role_of(key)):
        return None
    value = labels.code_and_label(values[0])[-1]
    is_age = (labels.to_age(value) or labels.is_summary(value)) and not facts_in(value).measure
    return (role[0], value) if is_age or role[0] != "age" else None


def is_footnote(text: str, *, or_title: bool = False) -> bool:
    return bool(_FOOTNOTE.match(text) or (or_title and _TABLE_TITLE.match(text)))


def block_heading(text: str) -> Facts | None:
    """What a row that holds only a sex, year or measure says of the rows below it."""
    is_title = _TABLE_TITLE.match(text)
    if not text or (len(words(text)) > 6 and not is_title) or is_footnote(text):
        return None
    if (facts := facts_in(text)).measure in DEMENTIA:
        return facts
    sex, year = (facts.sex, facts.year) if is_title else (to_sex(text), to_period(text))
    return Facts(sex=sex, year=year) if sex or year else None


@lru_cache(maxsize=2**12)
def age_in_heading(heading: str) -> tuple[str, str] | None:
    """The age in the likes of `F85`, `POP_85` or `Men aged 80-84`, and the rest of the heading."""
    if labels.to_age(heading):
        return heading, ""
    text = re.sub(r"_+|(?<=under)-|(?<=\d)s\b", " ", plain(heading))
    text = text.replace("under the age of", "aged under").strip()
    if labels.to_age(text) and not text.isdecimal():
        return text, ""
    named = re.search(r"(?<![a-z])age[sd]?(?![a-z])", text)
    if match := _AGE_PHRASE.search(text, named.end() if named else 0):
        rest = f"{text[: match.start()]} {text[match.end() :]}".strip()
        is_understood = not unknown_words(rest) and (facts_in(rest).measure or facts_in(rest).sex)
        if (named or is_understood) and labels.to_age(match[1]):
            return match[1], rest
    return None


def with_ages_apart(cells: list[str]) -> list[str]:
    """The US Census Bureau writes 65-69 as `AGE6569`. Only beside such is `AGE59` ages 5 to 9."""

    def apart(match: re.Match[str]) -> str:
        first, last = match[2][: len(match[2]) // 2], match[2][len(match[2]) // 2 :]
        return f"{match[1]} {first}-{last} " if int(first) < int(last) else match[0]

    runs = [match for cell in cells if (match := _RUN_TOGETHER.search(cell))]
    if not any(
        len(match[2]) == 4 and int(match[2][2:]) - int(match[2][:2]) in (4, 9) for match in runs
    ):
        return cells
    return [_RUN_TOGETHER.sub(apart, cell) for cell in cells]


def bound_in(heading: str) -> str | None:
    found = set(words(heading))
    if found & {"lower", "low", "lo", "lcl", "lci", "ll", "lb", "min"}:
        return "lower"
    return "upper" if found & {"upper", "high", "hi", "ucl", "uci", "ul", "ub", "max"} else None


def names_only_alzheimers(text: str) -> bool:
    return bool(re.search(r"alzheimer|\bad\b", plain(text))) and "dementia" not in plain(text)


def life_table_symbol(heading: str) -> str | None:
    """The letter of `qx`, `q(x)`, `nqx` or `q(x,n)`, in its own case."""
    match = re.fullmatch(r"(?i)n?_?([a-z])_?(?:x|\(x(?:, ?n)?\))", heading.strip())
    return match[1] if match else None


@lru_cache(maxsize=2**12)
def facts_in(heading: str) -> Facts:
    spaced = " ".join(words(heading))
    within = "group" if re.search(GROUP_PROBABILITY, spaced) else None
    if symbol := life_table_symbol(heading):
        return Facts(_SYMBOLS.get(symbol.lower(), "other"), "rate", within=within)
    name = plain(re.sub(r"(?<=[a-z])(?=Per\d)", " ", heading)).replace("_", " ")
    per, measure = next(iter(denominators_in(name)), None), next(iter(_measures(heading)), None)
    if measure == "population" and per:
        measure = "other" if _PER_CENT.search(name) else None
    elif not measure and "lx" in spaced.split():
        measure = "survivors"
    metric = "count" if re.search(r"\b(number|counts?|cases|deaths|died)\b", spaced) else None
    if per or re.search(r"\b(rates?|deathrate|proportion|m ?x)\b", spaced):
        metric = "rate"
    sexes, years = sexes_in(heading, letters=True), labels.periods_in(_PER.sub("", name))
    if not sexes and (
        to_sex(heading) or re.search(r"total\b|\btot$|\bpersons$|\bsex all\b", spaced)
    ):
        sexes = {BOTH}
    is_yearly = re.search(rf"annual|yearly|(one|\b1) year\b|{YEARLY_PROBABILITY}", spaced)
    among = "everyone" if re.search("population|people", spaced) else None
    among = "at_risk" if "at risk" in spaced else among
    return Facts(
        measure,
        metric,
        per,
        multiple_in(name),
        sex=sexes.pop() if len(sexes) == 1 else None,
        year=to_period(heading) or (years.pop() if len(years) == 1 else None),
        within="year" if is_yearly else within,
        incidence_among=among if measure in ("incidence", None) else None,
    )


def _measures(text: str) -> list[str]:
    spaced = " ".join(words(re.sub(r"(?i)\b(pop|mx|qx)(?=[fm])", r"\1 ", text)))
    return list(dict.fromkeys(name for name, form in _MEASURES if re.search(form, spaced)))


def measures_in(text: str) -> list[str]:
    return [name for name in _measures(text) if name != "other"]


def denominators_in(text: str) -> list[float]:
    name = plain(text)
    found = [
        float(re.sub(r"\D", "", match[1] or "1")) * _MULTIPLES.get(match[2], 1)
        for match in _PER.finditer(name)
        if match[2] or len(match[1] or "") > 2
    ]
    found += [float(n) for n in re.findall(r"\b(10{3,5}) ?[*x]? ?[qm]_?\(?x", name)]
    return found + [1e3] * ("‰" in name) + [1e2] * bool(_PER_CENT.search(name))


def denominators_around(titles: list[str], footnotes: list[str]) -> list[float]:
    in_titles = {per for text in titles for per in denominators_in(text)}
    return sorted(in_titles or {per for text in footnotes for per in denominators_in(text)})


def multiple_in(text: str) -> float | None:
    name = re.sub(r"(rounded|nearest)[^.;()]*", "", _PER.sub("", plain(text)))
    if match := _OF_MONEY.search(name.replace("_", " ")):
        return {"m": 1e6, "b": 1e9}.get((match[1] or match[2])[0], 1e3)
    if _IN_THOUSANDS.search(name) or re.search(r"(^|\()thousand\b|[ (]k\)?$", name):
        return 1e3
    return 1e6 if re.search(r"\bmillions\b|\(million\b", name) else None


def is_multiple(text: str) -> bool:
    """Whether a cell says nothing but what its row's numbers are counted in."""
    return (
        len(words(text)) <= 3 and not re.fullmatch(r"[\d\W]*k?", text) and bool(multiple_in(text))
    )


def unknown_words(heading: str) -> int:
    """How much of a heading is not understood: `Male` beats `Male, urban`."""
    if symbol := life_table_symbol(heading):
        return int(symbol.isupper())
    known = (sexes_in, _measures, _FILLER.fullmatch, to_sex)
    # Lx, the years lived, gives way to lx, the survivors.
    is_capital = bool(re.search(r"(?<![A-Za-z])Lx\b", heading))
    unknown = (word for word in words(heading) if not any(knows(word) for knows in known))
    return is_capital + sum(word != "lx" for word in unknown)
