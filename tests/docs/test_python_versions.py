"""conda takes the newest Python that it may, so environment.yml must allow only tested ones."""

import re
import tomllib

import yaml
from conftest import ROOT
from packaging.requirements import Requirement


def test_conda_may_choose_just_the_versions_of_python_that_the_package_names():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    named = re.findall(r"Python :: (3\.\d+)", " ".join(project["classifiers"]))
    python = Requirement(yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"][0])
    assert list(python.specifier.filter(f"3.{minor}" for minor in range(100))) == named
