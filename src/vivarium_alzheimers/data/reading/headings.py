"""What a heading, title or label says about the numbers under it."""

import re
from dataclasses import dataclass, fields
from functools import lru_cache

from vivarium_alzheimers.data.reading.labels import (
    BOTH,
    Period,
    periods_in,
    plain,
    sexes_in,
    to_period,
    to_sex,
    words,
)

# Where several columns have a role, the one with the earliest pattern is used.
_ROLES = [
    ("age_end", r"age ?(grp |group )?(end|to|max|upper|hi|high)|(end|to|max|upper) age"),
    ("year_end", r"year (end|to)|(end|to) year"),
    ("ignored", r"age ?(grp |group )?(span|width)|agegrpspan|mid ?period|sort ?order|index|n|ax"),
    ("location", r"(loc|location|country|area|geo|region|iso \d?) ?(id|code|alpha)|iso \d?"),
    ("year", r"year id"),
    ("ignored", r".* (id|code)|id|(loc|var|sex|age|time)id"),
    ("age", r"age ?(group|grp|band|range|class|name|label|cat|category|interval)s?( name)?"),
    ("age", r"(exact )?ages?( (in )?(years?|yrs|x|last birthday))*|x|alter|altersgruppe|edad"),
    ("age", r"age ?(grp |group )?(start|from|min|lower|lo|low)|(start|from|min|lower) age"),
    ("age", r"age revolu|vollendetes alter|altersjahre?|groupe d ages?|grupos? de edad"),
    ("age", r"age (group|band)s? .*|(five year|\d year|single year of) age( group)?s?"),
    ("sex", r"(sex|gender)( name| label)?|sexe|sexo|geschlecht"),
    ("year", r"(calendar )?years?( s| start)?|(time )?periodo?|time|ref date|jahr|annee|ano"),
    ("year", r"start year|date|reference date.*"),
    ("location", r"(location|country|region|area|geo|geography|state|province|entity)( name)?"),
    ("location", r"name|land|pays|pais|country or area|region subregion country or area"),
    ("location", r"(lad?|local authority|county|district|st|cty)( \d+)? ?(name|nm)( \d+)?"),
    ("cause", r"(cause|disease|condition)( name| of death)?"),
    ("risk", r"rei( name)?"),
    ("measure", r"(measure|indicator|element|statistic|variable|quantity)( name)?|indic de"),
    ("metric", r"metric( name)?"),
    ("unit", r"units?( of measure)?|uom|scalar factor|per"),
]
_QUANTITIES = [
    (
        "other",
        r"\b(ylls?|ylds?|dalys?|se|sd|standard error|margin|variance|density|ratio|growth)\b",
    ),
    ("other", r"\b(births|migra\w+|weights?|change|years lived|probability of surviv\w+)\b"),
    ("other", r"\bsurvival (prob|rate)|uberlebenswahr"),
    ("prevalence", r"\bpr[ae]+valen|\bprev\b"),
    ("incidence", r"\bin[cz]iden|\binc\b|\bnew cases"),
    ("qx", r"\bq ?x\b|^q$|\bprob(abilit\w+)?\b|risk of (death|dying)"),
    ("qx", r"probdeath|quotients? de mortalite|sterbewahr"),
    ("lx", r"\bsurvivors\b|\bsurviving\b|\bsurvivants\b"),
    ("ex", r"life expectancy|expectation of life|\be ?x\b|lifexp|esperance de vie"),
    ("deaths", r"\bm ?x\b|\bdeaths?\b|\bmortality\b|\bdied\b|deathrate|\bdemo magec\b"),
    (
        "population",
        r"\bpop(ulation|male|female|total)?s?\b|\bexposures?\b|person years|bevolkerung",
    ),
    ("population", r"\b(residents|inhabitants|participants|sample size|number at risk)\b"),
]
_SYMBOLS = {"m": "deaths", "q": "qx", "l": "lx", "e": "ex"}
_MULTIPLES = {"hundred": 1e2, "thousand": 1e3, "k": 1e3, "million": 1e6, "mille": 1e3}
_PER = re.compile(
    r"(?:(?<![a-z])(?:per|pour|por|je) ?|/ ?)(?:(10{0,2}(?:[,.' ]?000)*)(?![\d])|(?=[htm]))"
    r" ?(hundred|thousand|k\b|million|mille)?"
)
_PER_CENT = re.compile(r"(?<![\d.])(?<![\d.] )(%|\bper ?cent(age)?\b|\bpct\b)")
_IN_THOUSANDS = re.compile(
    r"thousands|milliers|en miles|in tausend|'000|\b1?,?000'?s\b|(\(|\bx ?|\bin )(1[,. ]?)?000\b"
)
_FILLER = re.compile(
    r"(value|val|obs|estimate|mean|count|number|num|no|of|in|the|total|all|persons?|people|sexes"
    r"|rate|rates|per|years?|py|cases|thousands?|millions?|percent|cent|pct|proportion|\d+|[fmxy])"
)


@dataclass(frozen=True)
class Facts:
    quantity: str | None = None
    """population, deaths, qx, lx, ex, prevalence, incidence or other."""
    form: str | None = None
    """count or rate."""
    per: float | None = None
    """What a rate must be divided by."""
    multiple: float | None = None
    """What a count must be multiplied by."""
    sex: str | None = None
    period: Period | None = None
    bound: str | None = None

    def over(self, weaker: "Facts") -> "Facts":
        """These facts, with the gaps filled from `weaker`."""
        return Facts(*(getattr(self, f.name) or getattr(weaker, f.name) for f in fields(self)))


def role_of(heading: str) -> tuple[str, int] | None:
    """What a column of labels is for, and the rank of its claim."""
    # R's merge leaves .x and .y on names.
    name = " ".join(words(re.sub(r"(?i)\.[xy]\s*$", "", heading)))
    name = re.sub(r"(?<=[a-z]{3}) \d$", "", name) if not name.startswith("iso") else name
    return next(((r, n) for n, (r, form) in enumerate(_ROLES) if re.fullmatch(form, name)), None)


def life_table_symbol(heading: str) -> str | None:
    """The letter of `qx`, `q(x)`, `nqx` or `q(x,n)`, in its own case."""
    match = re.fullmatch(r"(?i)n?_?([a-z])_?(?:x|\(x(?:, ?n)?\))", heading.strip())
    return match[1] if match else None


@lru_cache(maxsize=2**12)
def facts_in(heading: str) -> Facts:
    if symbol := life_table_symbol(heading):
        return Facts(_SYMBOLS.get(symbol.lower(), "other"), "rate")
    name = plain(re.sub(r"(?<=[a-z])(?=Per\d)", " ", heading)).replace("_", " ")
    spaced = " ".join(words(heading))
    per, quantity = next(iter(denominators_in(name)), None), quantities_in(heading)[:1]
    if quantity == ["population"] and per:
        quantity = ["other"] if _PER_CENT.search(name) else []
    if not quantity and "lx" in spaced.split():
        quantity = ["lx"]
    form = None
    if per or re.search(r"\b(rates?|deathrate|proportion|m ?x)\b", spaced):
        form = "rate"
    elif re.search(r"\b(number|counts?|cases|deaths|died)\b", spaced):
        form = "count"
    sexes, periods = sexes_in(heading, letters=True), periods_in(_PER.sub("", name))
    if not sexes and (to_sex(heading) or re.search(r"total\b|\bpersons$", spaced)):
        sexes = {BOTH}
    bound = None
    if re.search(r"\b(lower|low|lo|lcl|lci|ll|lb|min)\b", spaced):
        bound = "lower"
    elif re.search(r"\b(upper|high|hi|ucl|uci|ul|ub|max)\b", spaced):
        bound = "upper"
    return Facts(
        quantity=next(iter(quantity), None),
        form=form,
        per=per,
        multiple=multiple_in(name),
        sex=sexes.pop() if len(sexes) == 1 else None,
        period=to_period(heading) or (periods.pop() if len(periods) == 1 else None),
        bound=bound,
    )


def quantities_in(text: str) -> list[str]:
    spaced = " ".join(words(re.sub(r"(?i)\b(pop|mx|qx)(?=[fm])", r"\1 ", text)))
    return list(dict.fromkeys(name for name, form in _QUANTITIES if re.search(form, spaced)))


def denominators_in(text: str) -> list[float]:
    name = plain(text)
    found = [
        float(re.sub(r"\D", "", match[1] or "1")) * _MULTIPLES.get(match[2], 1)
        for match in _PER.finditer(name)
        if match[2] or len(match[1] or "") > 2
    ]
    found += [float(n) for n in re.findall(r"\b(10{3,5}) ?[*x]? ?[qm]_?\(?x", name)]
    return found + [1e3] * ("‰" in name) + [1e2] * bool(_PER_CENT.search(name))


def multiple_in(text: str) -> float | None:
    name = re.sub(r"(rounded|nearest)[^.;()]*", "", _PER.sub("", plain(text)))
    if _IN_THOUSANDS.search(name) or re.search(r"(^|\()thousand\b|[ (]k\)?$", name):
        return 1e3
    return 1e6 if re.search(r"\bmillions\b|\(million\b", name) else None


def unknown_words(heading: str) -> int:
    """How much of a heading is not understood: `Male` beats `Male, urban`."""
    if symbol := life_table_symbol(heading):
        return int(symbol.isupper())
    known = (sexes_in, quantities_in, _FILLER.fullmatch, to_sex)
    # Lx, the years lived, gives way to lx, the survivors.
    is_capital = bool(re.search(r"(?<![A-Za-z])Lx\b", heading))
    unknown = (word for word in words(heading) if not any(knows(word) for knows in known))
    return is_capital + sum(word != "lx" for word in unknown)
