"""The manual's links lead somewhere, and its Python does what it says."""
import json
import re

import matplotlib.pyplot as plt
import numpy as np
import pytest
from harness import ROOT

pytestmark = pytest.mark.filterwarnings("error::fnls.Warning")

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def links(page):
    prose = re.sub(r"```(?s:.*?)```|`.*?`|^    .*", "", page.read_text(), flags=re.M)
    found = re.findall(r'\]\(([^)\s]+)\)|src="([^"]+)"', prose)
    targets = ("".join(link).partition("#") for link in found)
    return [((page.parent / path).resolve() if path else page, anchor) for path, _, anchor in targets
            if not path.startswith("https:")]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.M)
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_every_link_has_a_target_and_the_readme_lists_every_page():
    assert not [(page.name, path.name, anchor) for page in PAGES for path, anchor in links(page)
                if not path.exists() or (anchor and anchor not in anchors(path))]
    assert {path for path, _ in links(PAGES[0])} >= set(PAGES[1:])


def test_the_first_example_of_the_python_page(folder):
    names = {}
    exec(re.search(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.S)[1], names)
    assert names["old"].u[-1].shape == (256, 256)
    assert (folder / "beam.png").exists()
    assert names["result"].diagnostics.mass[-1, 0] == pytest.approx(5 * np.pi / 8, rel=1e-6)


def test_the_notebook_agrees_with_the_formulas():
    names = {}
    for cell in json.loads((ROOT / "runs/notebooks/fractional_optics.ipynb").read_text())["cells"]:
        if cell["cell_type"] == "code":
            assert cell["outputs"] == []
            exec("".join(cell["source"]), names)
    plt.rcdefaults()
    assert len(plt.get_fignums()) == 5
    plt.close("all")
    assert names["splitting_error"] < 2e-3
    assert names["speeds"] == pytest.approx([0.5, 0.5], abs=1e-4)
    assert names["zigzag_error"] < names["x0"] / 20  # a sine of the same period misses by four times this
    assert names["levels"] == pytest.approx(names["exact_levels"], abs=1e-5)
    assert names["airy_error"] < 1e-2
    assert names["breaking"] == pytest.approx(1.57050, abs=1e-4)
