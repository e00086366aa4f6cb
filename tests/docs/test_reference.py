"""The reference pages are those that their scripts write."""

import re
import runpy

from conftest import ROOT

REFERENCE = ROOT / "docs" / "reference"


def test_the_page_of_settings_is_current():
    generator = runpy.run_path(str(REFERENCE / "make_settings.py"))
    is_current = generator["PAGE"].read_text() == generator["page"]()
    assert is_current, "run docs/reference/make_settings.py"


def test_the_pages_of_commands_and_functions_are_current():
    pages = runpy.run_path(str(REFERENCE / "make_interface.py"))["PAGES"]
    stale = [path.name for path, page in pages.items() if path.read_text() != page()]
    assert not stale, "run docs/reference/make_interface.py"


def test_the_rule_that_the_manual_shows_is_the_workflows():
    page = (ROOT / "docs" / "reproduce.md").read_text()
    rules = "".join(path.read_text() for path in (ROOT / "workflow" / "rules").glob("*.smk"))
    assert re.search(r"```snakemake\n(.*?)```", page, re.S)[1] in rules
    arrows = re.findall(r"(?m)--> (\w+)", page)
    assert arrows and all(f"rule {name}:" in rules for name in arrows)
