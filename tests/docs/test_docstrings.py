"""Every public name has its arguments, its result and an example that runs in its docstring."""

import doctest
import inspect
import re
import shutil
from operator import attrgetter

import pytest
from conftest import ROOT

import bdc_capacity
from bdc_capacity.channels.results import OnChannel

MEMBERS = [
    "Bounds.certificates",
    "Channel.transmit",
    "ChannelFit.channel",
    "FiniteStateSource.load",
    "FiniteStateSource.sample",
    "FiniteStateSource.save",
    "Verification.ok",
]
NAMES = [name for name in bdc_capacity.__all__ if name != "__version__"] + MEMBERS


def public(name):
    found = attrgetter(name)(bdc_capacity)
    return found.fget if isinstance(found, property) else found


def docstring(name):
    """Its own, and not one that it inherits."""
    return inspect.cleandoc(public(name).__doc__)


def parameters(name):
    if name == "BdcError":
        return []
    is_on_channel = getattr(public(name), "__base__", None) is OnChannel  # which describes its own
    inherited = OnChannel.__dataclass_fields__ if is_on_channel else ()
    return [x for x in inspect.signature(public(name)).parameters if x not in ("self", *inherited)]


@pytest.mark.parametrize("name", NAMES)
def test_a_docstring_describes_every_parameter(name):
    listing = re.search(r"(?m)^(?:Args|Attributes):\n((?:    .*\n)+)|\Z", docstring(name))[1] or ""
    assert sorted(re.findall(r"(?m)^    \**(\w+): ", listing)) == sorted(parameters(name))


@pytest.mark.slow
@pytest.mark.usefixtures("one_thread", "short_searches")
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
