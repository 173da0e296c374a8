"""Picks one location's rows out of a file as they go by, so that the rest take no memory."""

import re

from vivarium_alzheimers.data.reading.labels import forms, plain
from vivarium_alzheimers.data.reading.request import Request, some_of
from vivarium_alzheimers.errors import UserError, did_you_mean

Place = tuple[str, ...]
"""A location's name, then its codes."""


def _spelling(place: Place) -> Place:
    """Statistics Sweden, like SDMX, puts a code before the name."""
    parts = (p for n in place for p in (*forms(n), *re.split(r"(?<=\d) (?=\D)", n, maxsplit=1)))
    return tuple(dict.fromkeys(plain(part).removesuffix(".0").rstrip(".") for part in parts))


class PlaceFilter:
    def __init__(self, request: Request, wanted: str | None) -> None:
        self._request, self.wanted = request, wanted
        self._kept: dict[Place, bool] = {}

    def keeps(self, place: Place) -> bool:
        if place not in self._kept:
            first = next(iter(self._kept), place)
            self._kept[place] = (
                _spelling((self.wanted,))[0] in _spelling(place)
                if self.wanted
                else _spelling(place) == _spelling(first)
            )
        return self._kept[place]

    def found_none(self) -> bool:
        return bool(self._kept) and not any(self._kept.values())

    def other_spelling(self, lender: str | None, is_gbd: bool) -> str:
        """The file's name for the location, as `United States of America` for `USA`.

        Failing that, its name for `lender`, the country that a region may borrow from.
        """
        from vivarium_alzheimers.data import un

        wanted = self.wanted or ""
        names = list(dict.fromkeys(place[0] for place in self._kept))
        if is_gbd and len(names) == 1 and names[0].isdecimal() and not wanted.isdecimal():
            self._request.note(f"The only location, GBD's ID {names[0]}, is taken to be {wanted}.")
            return names[0]
        country = lender or un.known_country(wanted)
        for name in names if country else ():
            if un.known_country(name) == country:
                self._request.borrowed_from = lender
                return name
        hint = did_you_mean(wanted, names) or f" It has {some_of(names)}."
        raise self._request.refusal(
            f"there are no rows for {wanted!r}.{hint} "
            f"Choose with {self._request.flag('location', 'NAME')}."
        )

    def check_only_one(self) -> None:
        kept = [place for place, is_kept in self._kept.items() if is_kept or not self.wanted]
        places = {_spelling(place): place for place in kept}
        if len(places) > 1:
            raise self._several(list(places.values()))

    def _several(self, places: list[Place]) -> UserError:
        same_name = len({place[0] for place in places}) == 1
        names = some_of(
            " ".join(dict.fromkeys(place)) if same_name else place[0] for place in places
        )
        choice = self._request.flag("location", "CODE" if same_name else "NAME")
        return self._request.refusal(
            f"the file has {len(places)} locations ({names}). Choose one with {choice}."
        )
