"""What is written can be read by the programs that it is meant for."""

import re
import shutil
import subprocess
import tomllib
from xml.etree import ElementTree

import pytest

ODD = r"a\u0001b\u001b[31m\u007f\uffff\u0085\u000c\u0000 \u03b8 <&>"
MODEL = f'title = "{ODD}"\nsource = "{ODD}"\n[rates]\nx = "r*x*(1 - x/K)"\n[values.a]\nr = 80\nK = 500\nx = 1\n'
CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\uffff]")


def test_no_export_holds_a_control_character(run, tmp_path):
    (tmp_path / "m.toml").write_text(f'{MODEL}[[claim]]\nid = "{ODD}"\nsays = "{ODD}"\nnote = "{ODD}"\nthat = "x > 0"')
    for name in ("o.xml", "o.ode", "o.html", "o.md", "o.tex"):
        command = ["convert"] if name in ("o.xml", "o.ode") else ["verify", "--jobs", "1"]
        assert run(*command, "m.toml", "-o", name).exit_code == 0
        assert not CONTROL.search((tmp_path / name).read_text(encoding="utf-8")), name
    assert ElementTree.parse(tmp_path / "o.xml").getroot()[0].get("name") == "a b [31m \u03b8 <&>"
    run("convert", "m.toml", "-o", "o.toml")
    assert tomllib.loads((tmp_path / "o.toml").read_text(encoding="utf-8"))["title"] == tomllib.loads(MODEL)["title"]


def test_xppaut_follows_a_large_and_fast_population(run, tmp_path):
    (tmp_path / "m.toml").write_text(MODEL)
    run("convert", "m.toml", "-o", "m.ode")
    assert float(re.search(r"bound=([^,]+)", (tmp_path / "m.ode").read_text(encoding="utf-8"))[1]) > 1e20
    if shutil.which("xppaut"):
        subprocess.run(["xppaut", "m.ode", "-silent"], cwd=tmp_path, check=True, capture_output=True)
        assert [*map(float, (tmp_path / "output.dat").read_text().split()[-2:])] == pytest.approx([20, 500])
