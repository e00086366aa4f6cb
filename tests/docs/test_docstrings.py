"""Every public name has its arguments, its result and an example that runs in its docstring."""

import doctest
import inspect
import re
import shutil
from operator import attrgetter

import pytest
from conftest import ROOT

import bdc_capacity

# The methods and properties that docs/reference/functions.md lists.
MEMBERS = [
    "Bounds.certificates",
    "ChannelFit.channel",
    "FiniteStateSource.load",
    "FiniteStateSource.sample",
    "FiniteStateSource.save",
    "Verification.ok",
]
NAMES = [name for name in bdc_capacity.__all__ if name != "__version__"] + MEMBERS
# Users call these classes. The others are results, whose fields are listed under "Attributes".
CONSTRUCTED = {"Channel", "FiniteStateSource"}


def public(name):
    found = attrgetter(name)(bdc_capacity)
    return found.fget if isinstance(found, property) else found


def docstring(name):
    """Its own, and not one that it inherits."""
    return inspect.cleandoc(public(name).__doc__)


def parameters(name):
    if name == "BdcError":
        return []
    return [x for x in inspect.signature(public(name)).parameters if x != "self"]


@pytest.mark.parametrize("name", NAMES)
def test_a_docstring_has_a_summary_and_describes_every_parameter(name):
    text = docstring(name)
    summary = text.partition("\n\n")[0]
    assert summary.endswith(".") and "\n" not in summary and ". " not in summary

    is_class = inspect.isclass(public(name))
    listing = "Attributes" if is_class and name not in CONSTRUCTED else "Args"
    sections = dict(re.findall(r"(?m)^(\w+):\n((?:    .*\n?)+)", text))
    expected = [listing] * bool(parameters(name)) + ["Returns"] * (not is_class) + ["Example"]
    assert list(sections) == expected
    described = re.findall(r"(?m)^    \**(\w+): \S", sections.get(listing, ""))
    assert sorted(described) == sorted(parameters(name))


def test_every_method_in_the_reference_is_among_the_members():
    page = (ROOT / "docs" / "reference" / "functions.md").read_text()
    tables = re.findall(r"(?m)^\| Method \|.*\n((?:\|.*\n)+)", page)
    listed = set(re.findall(r"(?m)^\| `(?:\w+\.)?(\w+)\(", "".join(tables)))
    assert listed and listed <= {name.partition(".")[2] for name in MEMBERS}


@pytest.mark.slow
@pytest.mark.parametrize("name", NAMES)
def test_an_example_runs_by_itself_and_prints_what_it_shows(name, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    test = doctest.DocTestParser().get_doctest(docstring(name), {}, name, None, 0)
    assert any(example.want for example in test.examples)
    assert not any(example.options.get(doctest.SKIP) for example in test.examples)
    report = []
    result = doctest.DocTestRunner(verbose=False).run(test, out=report.append)
    assert not result.failed, "".join(report)
