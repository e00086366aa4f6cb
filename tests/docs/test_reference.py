"""The reference pages list every setting, flag, public name and field that there is."""

import dataclasses
import inspect
import re
import runpy

import pytest
from conftest import ROOT

import bdc_capacity
from bdc_capacity.cli.commands import make_parser

REFERENCE = ROOT / "docs" / "reference"


def test_the_page_of_settings_is_current():
    generator = runpy.run_path(str(REFERENCE / "make_settings.py"))
    is_current = generator["PAGE"].read_text() == generator["page"]()
    assert is_current, "run docs/reference/make_settings.py"


def test_every_flag_is_under_its_command():
    page = (REFERENCE / "commands.md").read_text()
    sections = dict(re.findall(r"(?ms)^## bdc (\w+)\n(.*?)(?=^## |\Z)", page))
    (commands,) = (x.choices for x in make_parser()._actions if isinstance(x.choices, dict))
    assert sections.keys() == commands.keys() - {"stage"}
    sections["finite"] += sections["capacity"]  # whose flags for a channel it shares
    for name, text in sections.items():
        flags = {flag for action in commands[name]._actions for flag in action.option_strings}
        assert flags - set(re.findall(r"`(--?[\w-]+)", text)) == {"-h", "--help"}, name


@pytest.mark.parametrize("name", bdc_capacity.__all__)
def test_every_public_name_is_listed_with_its_arguments_or_fields(name):
    page, public = (REFERENCE / "functions.md").read_text(), getattr(bdc_capacity, name)
    assert re.search(rf"`{name}[`(]", page)
    if inspect.isfunction(public):
        listed = re.findall(r"\w+", re.search(rf"`{name}\((.*?)\)`", page)[1])
        arguments = inspect.signature(public).parameters.values()
        assert listed == [x.name for x in arguments if x.kind != x.VAR_KEYWORD]
    elif dataclasses.is_dataclass(public) and name != "Channel":
        fields = [x.name for x in dataclasses.fields(public) if not x.name.startswith("_")]
        assert [field for field in fields if f"`{field}`" not in page] == []


def test_the_rule_that_the_manual_shows_is_the_workflows():
    page = (ROOT / "docs" / "reproduce.md").read_text()
    rules = "".join(path.read_text() for path in (ROOT / "workflow" / "rules").glob("*.smk"))
    assert re.search(r"```snakemake\n(.*?)```", page, re.S)[1] in rules
    arrows = re.findall(r"(?m)--> (\w+)", page)
    assert arrows and all(f"rule {name}:" in rules for name in arrows)
