"""fnls from Python: `run` starts the program, and `open` reads what it wrote.

    result = fnls.run(alpha=1.5, rho=1, grid=(256, 256), domain=(-12, 12), u0="exp(-r^2)", ranks=2)
    result.u[-1], result.t, result.x, result.diagnostics.mass, result.plot()
"""
from .errors import Error, Warning
from .fields import Field, Group
from .program import Option, options
from .result import Result, open
from .running import points, run
from .scan import Scan

__all__ = ["Error", "Field", "Group", "Option", "Result", "Scan", "Warning", "open", "options", "points", "run"]
