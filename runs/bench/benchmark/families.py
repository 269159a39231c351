"""What a family in a parameter costs beside one in μ, and what its thresholds cost."""
from statistics import median

from reporting.report import Report

from .measure import seconds_in_summary

REPEATS = 5
STATES = 21
LINE = "-stationary -alpha 1.5 -rho 1 -u0 sech(x) -space_order spectral -chemical_potential -2"
PLANE = "-stationary -alpha 1.5 -rho 1 -u0 2*exp(-r^2) -space_order spectral -chemical_potential -2"
# Each problem's options, and the parameter with its end. The ends change the state about as much as μ from -2 to -3.
PROBLEMS = {
    "a soliton along α, 1024 points": (f"{LINE} -grid 1024", "alpha", 1.1),
    "along a lattice's depth, 1024 points": (f"{LINE} -grid 1024 -let V=0.5 -potential V*sin(x)^2", "V", 4),
    "along a PT gain, 1024 points": (f"{LINE} -grid 1024 -let W=0.1 -potential -sech(x)^2-i*W*sech(x)*tanh(x)", "W", 1),
    "along α on the whole line": (f"{LINE} -boundary infinite", "alpha", 1.1),
    "along α, 128²": (f"{PLANE} -grid 128,128 -domain -6,6", "alpha", 1.8),
}


def against_a_family_in_mu() -> Report:
    rows = []
    for name, (options, parameter, end) in PROBLEMS.items():
        families = [f"-family -3,{STATES} -family_thresholds none", f"-family -3,{STATES}",
                    f"-family {end},{STATES} -family_parameter {parameter}"]
        rounds = [[seconds_in_summary("wall time", f"{options} {family}") for family in families]
                  for _ in range(REPEATS)]
        bare, in_mu, in_parameter = (median(seconds[k] for seconds in rounds) for k in range(len(families)))
        rows.append([name, f"{bare:.2f}", f"{in_mu:.2f}", f"{in_parameter:.2f}", f"{in_parameter / in_mu:.2f}"])
    report = Report("Families")
    report.table(f"The wall time in seconds of a family of {STATES} states on one rank, with the search for the first. "
                 f"Each is the median of {REPEATS} runs, taken in turns.",
                 ["problem", "in μ, without thresholds", "in μ", "in the parameter", "ratio of the last two"], rows)
    return report
