"""Failures that the user sees as one line, with the solver's exit codes."""


class PlotError(Exception):
    exit_code: int


class BadInput(PlotError):
    exit_code = 2


class WriteFailure(PlotError):
    exit_code = 4
