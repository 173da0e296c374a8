"""Vivarium's layout of an artifact, read and written several times as fast as Vivarium does.

It opens the file three or more times for each table, indexes every column that it writes, and
decodes every row's text where a few labels would do.
"""

import json
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import tables
from tables.nodes import filenode

KEYSPACE = "metadata.keyspace"
_VALUES = "values_block_0"


def read(path: Path, key: str) -> Any:
    with tables.open_file(str(path)) as file:
        node = file.get_node(_node_path(key))
        if isinstance(node, tables.EArray):
            return json.loads(node.read().tobytes())
        if (table := _plain_table(node)) is not None:
            return table
        is_all_index = node._v_attrs.metadata.get("is_empty")
    table = pd.read_hdf(path, _node_path(key))
    return table.set_index(list(table.columns)) if is_all_index else table


def write(path: Path, contents: Mapping[str, Any]) -> None:
    """A new file. Each of `contents` is a table, or anything that JSON can hold.

    It is made in memory, because HDF5 cannot even close a file once the disk is full.
    """
    frames = {k: v for k, v in contents.items() if isinstance(v, pd.DataFrame | pd.Series)}
    others = {k: v for k, v in contents.items() if k not in frames}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", tables.NaturalNameWarning)
        with pd.HDFStore(path, "w", driver="H5FD_CORE", driver_core_backing_store=0) as store:
            for key, frame in frames.items():
                # A table that is all index is stored as columns, and marked.
                stored = frame.reset_index() if frame.empty else frame
                where, has_draws = _node_path(key), "draw_0" in stored
                store.put(
                    where,
                    stored,
                    format="table",
                    index=False,
                    data_columns=frame.empty or None,
                    complevel=0 if has_draws else 1,  # Draws do not compress.
                    complib="zlib",
                )
                store.get_storer(where).attrs.metadata = {"is_empty": frame.empty}
            file = store.root._v_file
            for key, content in {KEYSPACE: [KEYSPACE, *contents], **others}.items():
                parent, _, name = _node_path(key).rpartition("/")
                if parent not in file:
                    above, _, group = parent.rpartition("/")
                    file.create_group(above or "/", group, createparents=True)
                with filenode.new_node(file, where=parent, name=name) as node:
                    node.write(json.dumps(content).encode())
            file.flush()
            path.write_bytes(file.get_file_image())


def _node_path(key: str) -> str:
    return "/" + key.replace(".", "/")


def _plain_table(node: tables.Group) -> pd.DataFrame | None:
    """One with columns of floats under an index of numbers and text; None for any other."""
    about = node._v_attrs
    if about.table_type != "appendable_multiframe" or list(about.values_cols[:1]) != [_VALUES]:
        return None
    names, kinds = list(about.levels), node.table.attrs
    if set(about.values_cols[1:]) != set(names) or kinds[f"{_VALUES}_dtype"] != "float64":
        return None
    for name in names:
        is_plain = kinds[f"{name}_dtype"].startswith(("float", "int", "bytes"))
        if not is_plain or kinds[f"{name}_meta"] not in (None, "str"):
            return None
    rows = node.table.read()
    levels, codes = zip(*(_factorised(rows[name]) for name in names), strict=True)
    gaps = ["nan", *(getattr(kinds, f"{name}_nan_rep", "nan") for name in names)]
    if any(level.hasnans or level.isin(gaps).any() for level in levels):
        return None
    index = pd.MultiIndex(levels, codes, names=names, verify_integrity=False)
    columns = [name for name in about.non_index_axes[0][1] if name not in names]
    table = pd.DataFrame(rows[_VALUES], index, kinds[f"{_VALUES}_kind"])
    return table if list(table.columns) == columns else table[columns]


def _factorised(values: np.ndarray) -> tuple[pd.Index, np.ndarray]:
    labels, codes = np.unique(values, return_inverse=True)
    is_text = labels.dtype.kind == "S"
    return pd.Index([label.decode() for label in labels] if is_text else labels), codes
