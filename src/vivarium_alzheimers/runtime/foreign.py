"""Settings of other plugins' components, which read Vivarium's configuration directly."""

from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd
from vivarium.config_tree import ConfigNode, ConfigTree
from vivarium.engine import Component
from vivarium.engine.framework.components import ComponentManager

from vivarium_alzheimers.errors import UserError
from vivarium_alzheimers.runtime.configuration import PASSED_ON, overruled
from vivarium_alzheimers.runtime.part import Part
from vivarium_alzheimers.trees import Keys, flatten, key_paths, keys_of, plain
from vivarium_alzheimers.vocabulary import BASELINE, SCENARIO

Layers = dict[str, tuple[Any, str | None]]
"""A setting's value and source, in each layer that has one, the lowest first."""
_SCENARIOS = ("intervention", "scenarios")


class ForeignSettingsManager(ComponentManager):
    """Puts each setting where its component will look, before the configuration is frozen.

    A stock `Risk` looks under the one key `risk_factor.smoking`, which commands and psimulate
    split in two. It knows nothing of scenarios, and wants a DataFrame where YAML holds rows.
    """

    def add_components(self, components: Sequence[Component]) -> None:
        super().add_components(components)
        foreign = [c for c in self._components if not isinstance(c, Part)]
        defaults = [plain(component.configuration_defaults) for component in foreign]
        known = {name: keys for tree in defaults for name, keys in key_paths(tree).items()}
        self._rejoin_keys(known)
        self._apply_scenario({n: known[n] for tree in defaults for n, _ in flatten(tree)})
        self._make_tables(known)

    def _rejoin_keys(self, known: dict[str, Keys]) -> None:
        for keys, layers in list(_nodes(self.configuration)):
            wanted = keys_of(_name(keys), known)
            if wanted != keys and _name(wanted[:1]) in known:
                there = self._take(wanted)
                if there.keys() & layers.keys():
                    raise UserError(f"{_name(keys)} is given twice, with its dots in two ways.")
                self._take(keys)
                self._put(wanted, there | layers)

    def _apply_scenario(self, declared: dict[str, Keys]) -> None:
        chosen = str(dict(flatten(self.configuration.to_dict())).get(SCENARIO) or BASELINE)
        for keys, layers in list(_nodes(self.configuration)):
            name = _name(keys[3:])
            if keys[:2] != _SCENARIOS or name not in declared:
                continue
            layer, (value, _) = list(layers.items())[-1]
            self._take(keys)
            self._put(keys, {layer: (value, PASSED_ON)})
            if str(keys[2]) == chosen and value is not None:
                shared = self._take(declared[name])
                given, _ = shared.get("override", (value, None))
                if layer != "override" and plain(given) != plain(value):
                    raise overruled(name, chosen)
                self._put(declared[name], shared | {"override": (value, PASSED_ON)})

    def _make_tables(self, known: dict[str, Keys]) -> None:
        for keys, layers in list(_nodes(self.configuration)):
            layer, (value, source) = list(layers.items())[-1]
            are_rows = isinstance(value, list) and value and all(type(r) is dict for r in value)
            if are_rows and "data_sources" in keys and _name(keys) in known:
                self._put(keys, self._take(keys) | {layer: (pd.DataFrame(value), source)})

    def _take(self, keys: Keys) -> Layers:
        """Vivarium lets no layer be set twice, so a setting is changed by removing it first."""
        tree = self.configuration
        for key in keys[:-1]:
            child = dict(tree.items()).get(key)
            if not isinstance(child, ConfigTree):
                return {}
            tree = child
        node = dict(tree.items()).get(keys[-1])
        if not isinstance(node, ConfigNode):
            return {}
        del tree[keys[-1]]
        return _layers(node)

    def _put(self, keys: Keys, layers: Layers) -> None:
        for layer, (value, source) in layers.items():
            for key in reversed(keys):
                value = {key: value}
            self.configuration.update(value, layer, source)


def _nodes(tree: ConfigTree, above: Keys = ()) -> Iterator[tuple[Keys, Layers]]:
    for key, child in tree.items():
        if isinstance(child, ConfigTree):
            yield from _nodes(child, (*above, key))
        else:
            yield (*above, key), _layers(child)


def _layers(node: ConfigNode) -> Layers:
    return {str(entry["layer"]): (entry["value"], entry["source"]) for entry in node.metadata}


def _name(keys: Keys) -> str:
    return ".".join(map(str, keys))
