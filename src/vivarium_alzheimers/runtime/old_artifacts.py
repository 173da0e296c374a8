"""What an artifact of an earlier release lacks, filled in as it is read."""

from typing import Any

from vivarium_alzheimers.equations.money import UK, USA


def filled_in(key: str, stored: Any, recipe: dict[str, Any]) -> Any:
    if key == "metadata.economy":
        return {
            "deflators": stored["price_indexes"],
            "deflators_are": "GDP per head, since the artifact is too old to hold deflators",
            "threshold_is_cash": stored["country"] in (UK, USA),
        } | stored
    # Every shipped source of those releases that was an assumption used the word.
    own = recipe.get("parameters", {})
    return [
        {"is_assumed": row["name"] not in own and "assum" in row["source"].lower()} | row
        for row in stored
    ]


FILLED_IN = ("metadata.economy", "metadata.parameters")
