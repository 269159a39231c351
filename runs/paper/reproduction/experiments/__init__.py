"""One module an experiment, in the paper's order."""
from typing import Callable

from reporting.report import Report

from ..programs import Programs
from ..scope import Scope
from . import alpha, circulants, omega, ranges, size, solutions, spectra, stationary, timings

EXPERIMENTS: dict[str, Callable[[Programs, Scope], Report]] = {
    "omega": omega.run,
    "size": size.run,
    "spectra": spectra.run,
    "circulants": circulants.run,
    "alpha": alpha.run,
    "timings": timings.run,
    "ranges": ranges.run,
    "solutions": solutions.run,
    "stationary": stationary.run,
}
