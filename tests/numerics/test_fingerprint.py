"""A hash of source code covers what can change a result, and no more."""

import importlib.util
import itertools
import shutil

import pytest

from bdc_capacity.numerics import fingerprint

FILES = {
    "__init__.py": "",
    "version.py": '__version__ = "1"',
    "job.py": '''
import math
from toy import maths
from toy.shared import Result, require
from toy.version import __version__

def run(x):
    """Words."""
    from .late import twice
    require(x > 0, f"{x} is negative")
    log.debug("step %d", x)
    return Result(maths.square(twice(x)) + math.e, "label", __version__)

def other():
    return 5
''',
    "late.py": "from toy.maths import double as twice",
    "maths.py": """
LOW, FACTOR = 0, 2
TABLE = {}
TABLE["power"] = 22
def square(x): return x ** TABLE["power"]
def double(x): return FACTOR * x
def cube(x): return x ** 3
@register(square)
def _hook(): return 7
""",
    "shared.py": """
class Base: digits = 9
@dataclass(frozen=True)
class Result(Base): value: float
@dataclass(frozen=True)
class Unrelated: size: int
def require(condition, message): pass
""",
}


@pytest.fixture
def package(tmp_path):
    """Write a package with some text replaced, and load its own copy of the module under test."""
    numbers = itertools.count()

    def load(old="", new=""):
        assert any(old in text for text in FILES.values())
        (folder := tmp_path / str(next(numbers)) / "toy" / "numerics").mkdir(parents=True)
        for name, text in FILES.items():
            (folder.parent / name.replace(old, new)).write_text(text.replace(old, new))
        path = shutil.copy(fingerprint.__file__, folder)
        spec = importlib.util.spec_from_file_location("copy_under_test", path)
        spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
        return module

    return load


def is_noticed(package, old, new, name="job.run"):
    before, after = package().code_hash(name), package(old, new).code_hash(name)
    assert fingerprint.EDITED not in (before, after)
    return before != after


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("x > 0", "x > 0.0"),
        ("run(x)", "run(x=None)"),
        ('"label"', '""'),
        ("import math\n", "import cmath as math\n"),
        ("double as twice", "square as twice"),  # though both are reached
        ("0, 2", "0, 3"),
        ("22", "23"),
        ("return 7", "return 8"),
        ("digits = 9", "digits = 8"),
        ("value: float", "value: float = 0"),
    ],
)
def test_what_can_change_the_result_is_noticed(package, old, new):
    assert is_noticed(package, old, new)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ('"""Words."""', "# Other words."),
        ("x > 0", "(x>0)"),
        ("is negative", "must be positive"),
        ('log.debug("step %d", x)', ""),
        ("size: int", "size: int; more: str"),
        ("x ** 3", "x ** 4"),
        ("return 5", "return 6"),
        ('"1"', '"2"'),
        ("shared", "moved"),
    ],
)
def test_what_cannot_is_not(package, old, new):
    assert not is_noticed(package, old, new)


def test_the_hash_of_a_module_covers_all_of_it(package):
    assert is_noticed(package, "return 5", "return 6", "toy.job")


@pytest.mark.parametrize("name", ["job.absent", "absent", "numerics.absent", "numpy.linalg"])
def test_unknown_code_matches_nothing(package, name):
    code = package().code_hash(name)
    assert not fingerprint.same_code(code, code)


def test_an_edit_under_a_process_matches_nothing_unless_it_means_the_same(package):
    module = package()
    before, path = module.code_hash("job.run"), module.PACKAGE / "maths.py"
    path.write_text(FILES["maths.py"] + "# A comment.")
    assert module.code_hash("job.run") == before
    path.write_text(FILES["maths.py"].replace("22", "2"))
    assert module.code_hash("job.run") == fingerprint.EDITED
