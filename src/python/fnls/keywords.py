"""Spells keywords and their values as the words of a command line."""
from __future__ import annotations

import os
import re
from collections.abc import Mapping
from numbers import Complex, Integral, Real
from typing import Any

import numpy as np

from .errors import bad_input
from .program import Schema

# PETSc takes the value of such an option for the name of a file.
PRINTING = re.compile(r"monitor|view|converged_r|^info$|^log_trace$|^citations$")
MAX_VALUES = 256  # a 16 × 16 matrix


def is_flag(value: object) -> bool:
    return isinstance(value, (bool, np.bool_))


def spell_one(name: str, value: object) -> str:
    if isinstance(value, (str, os.PathLike)):
        return os.fsdecode(value)
    if is_flag(value) or not isinstance(value, Complex):
        raise bad_input(f"{name} cannot take a value of type {type(value).__name__}; give numbers or formulas as text")
    if isinstance(value, Integral):
        return str(int(value))
    return repr(float(value)) if isinstance(value, Real) else repr(complex(value))


def spell(name: str, value: Any, semicolon: str = ";") -> str:
    """A tuple is joined by commas, and a list, an array or a dict by `semicolon`. Their rows are joined by commas."""
    if isinstance(value, np.ndarray):
        if value.size > MAX_VALUES:
            raise bad_input(f"{name} cannot take an array of values on the grid; give a formula")
        value = value.tolist()
    if isinstance(value, Mapping):
        return semicolon.join(f"{key}={spell_one(name, item)}" for key, item in value.items())
    if not isinstance(value, (list, tuple)):
        return spell_one(name, value)
    has_rows = any(isinstance(item, (list, tuple, np.ndarray)) for item in value)
    return (semicolon if has_rows or isinstance(value, list) else ",").join(spell(name, item, ",") for item in value)


def spell_scan(values: Mapping[str, Any]) -> str:
    """Each name has a text such as "0:1:11", a number, or any sequence of them."""
    lists = {name: np.ravel(np.array(items, dtype=object)) for name, items in values.items()}
    return ";".join(f"{name}={','.join(spell_one('scan', item) for item in items)}" for name, items in lists.items())


def words_of(name: str, value: object, schema: Schema) -> list[str]:
    """A name that the schema lacks may be PETSc's, which only the program can tell."""
    if not re.fullmatch(r"[A-Za-z]\w*", name):
        raise bad_input(f"{name!r} is not the name of an option; leave out the dash")
    form = schema[name].value if name in schema else ""
    if is_flag(value):
        if form and not form.startswith("["):
            raise bad_input(f"{name}={value} is not allowed; give a value of the form {form}, or None for the default")
        if value:
            return [f"-{name}"]
        return [] if form or (name not in schema and PRINTING.search(name)) else [f"-{name}", "false"]
    if name == "scan" and isinstance(value, Mapping):
        value = spell_scan(value)
    # An option that only knows commas, as -grid and -mass do, takes a list too.
    only_commas = "," in form and ";" not in form
    if name in ("riesz", "breaks") and isinstance(value, (list, tuple, np.ndarray)):
        only_commas = all(np.ndim(item) == 0 for item in value)  # Otherwise each component or axis has a row.
        value = value.tolist() if isinstance(value, np.ndarray) and name == "breaks" else value  # They may be many.
    text = spell(name, value, "," if only_commas else ";")
    if not text.strip() or "\0" in text:
        raise bad_input(f"{name}={value!r} is not allowed; give a value, or None for the default")
    is_file = form in ("FILE", "[FILE]")
    if re.match(r"-+[A-Za-z]|:$", text):  # the program or mpirun could take it for an option
        text = ("./" if is_file else " ") + text
    return [f"-{name}", os.path.expanduser(text) if is_file else text]


def command_words(keywords: Mapping[str, object], schema: Schema) -> list[str]:
    """Options files come first, so that the other keywords win over them."""
    names = sorted(keywords, key=lambda name: not name.startswith("options_file"))
    return [word for name in names for word in words_of(name, keywords[name], schema)]
