"""An output file as an xarray Dataset."""
from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from .fields import Field, Group
from .reading import Reals

try:
    import xarray
    from xarray.backends import BackendArray
    from xarray.core import indexing
except ImportError as error:
    raise ImportError("to_xarray needs xarray; install it with pip, or as python3-xarray") from error

# For each group, the start of its variables' names and their dimensions, of which an array uses as many as it has.
GROUPS = {"diagnostics": ("", ("step", "component", "axis")), "observe": ("observe_", ("step",)),
          "ground_state": ("", ("component",)), "family": ("", ("t", "component")),
          "stability": ("", ("t", "mode")), "modes": ("", ("t",)), "error_check": ("error_", ())}


class LazyField(BackendArray):  # type: ignore[misc]
    def __init__(self, field: Field) -> None:
        self._field = field
        self.shape = field.shape
        self.dtype = field.dtype

    def __getitem__(self, key: Any) -> Any:
        return indexing.explicit_indexing_adapter(key, self.shape, indexing.IndexingSupport.BASIC,
                                                  lambda index: np.asarray(self._field[index]))


def lazy(field: Field) -> Any:
    return indexing.LazilyIndexedArray(LazyField(field))


def to_dataset(fields: Mapping[str, Field], times: Reals, root: Group, attributes: Mapping[str, Any]) -> xarray.Dataset:
    space = tuple("xyz"[:fields["u"].ndim - 1])
    variables: dict[str, tuple[tuple[str, ...], Any]] = {}
    for group, (start, dimensions) in GROUPS.items():
        for name, values in root.get(group, {}).items():
            if not isinstance(values, Group):
                label = start + ("step_t" if name == "t" and not start else name)
                variables[f"{group}_{name}" if label in variables else label] = dimensions[:values.ndim], values
    for name, values in root.get("estimate", {}).items():
        variables["estimate_" + name] = ("t", "mode")[:values.ndim - 1] + ("error_source",), values
    if "inside" in root:
        variables["inside"] = space, root["inside"] != 0

    # A stopped run may have written some rows but not others.
    steps = min((len(values) for dimensions, values in variables.values() if dimensions[:1] == ("step",)), default=0)
    for name, (dimensions, values) in variables.items():
        if dimensions[:1] == ("step",):
            variables[name] = dimensions, values[:steps]
        elif dimensions[:1] == ("t",):
            missing = np.full((max(len(times) - len(values), 0), *values.shape[1:]), np.nan)
            variables[name] = dimensions, np.concatenate([values[:len(times)], missing])

    coordinates: dict[str, Any] = {"t": times, **{name: root[name] for name in space}, "component": list(fields)}
    if "estimate" in root:
        coordinates["error_source"] = ["grid", "box"]
    if "step_t" in variables:
        coordinates["step_t"] = variables.pop("step_t")
    return xarray.Dataset({**{name: (("t", *space), lazy(field)) for name, field in fields.items()}, **variables},
                          coordinates, dict(attributes))
