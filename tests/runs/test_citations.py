"""-citations names the methods that a run used, and no others."""
import re

import pytest
from harness import fnls

ALWAYS = "ZhangYangChen2023 FrigoJohnson2005"
CN = "WangXiaoYang2013 SaadSchultz1986"


def our_keys(bibtex):
    """Those of PETSc's own entries have another form."""
    assert "PETSc" in bibtex
    assert bibtex.count("{") == bibtex.count("}")
    return sorted(re.findall(r"^@[a-z]+\{([A-Za-z]+\d{4}),\n  author = \{", bibtex, re.M))


@pytest.mark.parametrize("options, keys", [
    ("-ts_max_steps 2", f"{CN} Ortigueira2006 WangXiaoYang2014 Saad1993 GohbergSemencul1972"),
    ("-ts_max_steps 1 -grid 8,8 -ts_type cn4 -pc_type cpmhss -nonlinearity n^2",
     f"{CN} Ortigueira2006 HaoZhangDu2021 Suzuki1990 QuispelMcLaren2008 ChanJin2007 BaiBenziChen2011"),
    ("-ts_max_steps 1 -ts_type rk4 -ts_rtol 1e-4", "Hult2007 HairerNorsettWanner1993"),
    ("-accuracy 1e-3 -ts_max_time 0.1", "BlanesMoan2002"),
    ("-ground_state -mass 1 -potential x^2 -space_order spectral",
     "PolakRibiere1969 AntoineLevittTang2017 NgPan2010 BiniDiBenedetto1990"),
    ("-stationary -chemical_potential -1 -family -1.1,2 -rho 1 -u0 sech(x) -grid 200",
     "Ortigueira2006 KnollKeyes2004 Keller1977 SaadSchultz1986")])
def test_the_sources_follow_the_run(tmp_path, options, keys):
    assert our_keys(fnls(tmp_path, "-citations", options)) == sorted(f"{ALWAYS} {keys}".split())


def test_a_file_gets_each_source_once_on_two_ranks(tmp_path):
    assert "@" not in fnls(tmp_path, "-ts_type split2 -ts_max_steps 1 -citations run.bib", ranks=2)
    assert our_keys((tmp_path / "run.bib").read_text()) == sorted(f"{ALWAYS} Strang1968".split())
