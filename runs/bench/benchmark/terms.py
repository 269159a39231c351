"""What a formula for f costs beside the built-in cubic, and how time and memory grow with the components."""
import numpy as np

from reporting.report import Report

from .measure import fnls, milliseconds
from .speed import medians

PLANE = "-grid 256,256 -domain -10,10"
PERIODIC = f"{PLANE} -boundary periodic -ts_type split4"


def nonlinearities() -> Report:
    rivals = {"the built-in cubic": "-rho 1"} | {f"`{f}`": f"-nonlinearity {f}" for f in ("n-0.5*n^2", "n/(1+n)")}
    runs = medians([(f"{PERIODIC} -u0 exp(-r^2/2) -fft_plan measure -ts_max_steps 100 {options}", 1)
                    for options in rivals.values()], rounds=5)
    report = Report("Nonlinearities")
    report.table("The median `split4` step of one component on a periodic grid of 256² points, on one rank and with "
                 "measured plans.", ["f", "ms a step", "over the cubic"],
                 [[name, milliseconds(run.step), f"{run.step / runs[0].step:.2f}"] for name, run in zip(rivals, runs)])
    return report


def ring_of_pulses(count: int) -> str:
    """Returns initial data whose total mass is the same for every count, so that the solves are about equally hard."""
    angles = 2 * np.pi * np.arange(count) / count
    return ";".join(f"exp(-((x{np.cos(a):+.3f})^2+(y{np.sin(a):+.3f})^2)/2)/sqrt({count})" for a in angles)


def components() -> Report:
    counts = (2, 4, 8, 16)
    rows = []
    for scheme, options in {"licd": PLANE, "split4": PERIODIC}.items():
        problems = [f"{options} -fft_plan estimate -ts_max_steps 7 -u0 {ring_of_pulses(count)}" for count in counts]
        runs = medians([(problem, 1) for problem in problems])
        bare = fnls(f"{options} -grid 8,8 -u0 exp(-r^2) -ts_max_steps 2").memory
        rows += [[f"`{scheme}`", count, milliseconds(run.step), f"{run.step / count / (runs[0].step / counts[0]):.2f}",
                  f"{run.memory / 1e6:.0f}", f"{(run.memory - bare) / run.points / count:.0f}"]
                 for count, run in zip(counts, runs)]
    report = Report("Many components")
    report.table("Components without a linear coupling on 256² points, on one rank: `licd` between walls and `split4` "
                 "on a periodic box. The last column leaves out the memory of a run on 8² points.",
                 ["scheme", "components", "ms a step", "a component, over that of two", "peak, MB",
                  "bytes a point and component"], rows)
    return report
