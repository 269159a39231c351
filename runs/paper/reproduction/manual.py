"""Puts an experiment's results between its two marks in docs/paper.md."""
from .programs import ROOT, RunFailed
from .report import Report

PAGE = ROOT / "docs" / "paper.md"
PICTURES = "figures/paper/"


def update(name: str, report: Report) -> None:
    before, begin, rest = PAGE.read_text(encoding="utf-8").partition(f"<!-- begin {name} -->")
    _, end, after = rest.partition(f"<!-- end {name} -->")
    if not end:
        raise RunFailed(f"{PAGE} has no place for {name}; add <!-- begin {name} --> and <!-- end {name} -->")
    report.write_pictures(PAGE.parent / PICTURES)
    PAGE.write_text(f"{before}{begin}\n\n{report.markdown(PICTURES)}\n\n{end}{after}", encoding="utf-8")
