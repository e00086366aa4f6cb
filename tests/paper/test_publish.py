"""`publish` gains bounds, and never loses a bound or a user's file."""

import json
import shutil

import pytest
from conftest import ROOT

import bdc_capacity
from bdc_capacity.paper import jobs, publication
from bdc_capacity.paper import tables as paper_tables
from bdc_capacity.runner.plan import PARTS
from bdc_capacity.store.bundle import PUBLISHED

CHANNEL = "certificates/channels/{}_q4_davey-mackay_0.001_0.0_0.0.json"
LOWER, UPPER = CHANNEL.format("lower"), CHANNEL.format("upper")
FIRST = {
    pattern: str(min(PUBLISHED.glob(f"certificates/{pattern}*")).relative_to(PUBLISHED))
    for pattern in ("laws/", "stationary/upper", "stationary/runs", "finite/lower", "finite/info")
}


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


class Folders:
    """A run and a published folder, which both begin with these shipped files."""

    def __init__(self, root, *names):
        self.run, self.published, self.names = root / "run", root / "published", names
        for path, name in ((x / name, name) for x in (self.run, self.published) for name in names):
            path.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(PUBLISHED / name, path)

    def publish(self):
        publication.publish(self.run, self.published, [self.run / name for name in self.names])
        for name in self.names:
            assert (self.published / name).read_bytes() == (self.run / name).read_bytes()

    def refuse(self, words):
        before = contents(self.published)
        with pytest.raises(bdc_capacity.BdcError, match=words):
            self.publish()
        assert contents(self.published) == before


def shift_field(path, name, change):
    fields = json.loads(path.read_text())
    path.write_text(json.dumps(fields | {name: fields[name] + change}))


def shift_cell(path, column, change):
    """In the last row."""
    *lines, last = (line.split(",") for line in path.read_text().splitlines())
    last[lines[0].index(column)] = str(float(last[lines[0].index(column)]) + change)
    path.write_text("".join(",".join(line) + "\n" for line in (*lines, last)))


def test_a_run_with_one_channel_changes_nothing(tmp_path):
    both = Folders(tmp_path, LOWER, UPPER, "channels.csv")
    shift_field(both.run / LOWER, "lower", 1e-7)
    table = both.run / "channels.csv"
    table.write_text("".join(table.read_text().splitlines(keepends=True)[:2]))
    both.refuse("channels.csv has a row 2 that the run lacks")


def test_notes_and_other_certificates_are_kept(tmp_path):
    both = Folders(tmp_path, LOWER, "channels.csv")
    shutil.copy(PUBLISHED / UPPER, both.published / UPPER)
    for name in ("certificates/channels/notes.txt", "certificates/channels/my.json", "omitted.csv"):
        (both.published / name).write_text("0.5 looks odd")
    shift_field(both.run / LOWER, "lower", 1e-7)
    before = contents(both.published)
    both.publish()
    after = contents(both.published)
    assert [path for path in before if before[path] != after[path]] == [both.published / LOWER]


@pytest.mark.parametrize(
    ("name", "field", "better"),
    [
        (LOWER, "lower", 1e-7),
        (UPPER, "upper", -1e-7),
        (FIRST["laws/"], "lower", 1e-7),
        (FIRST["stationary/upper"], "upper", -1e-7),
        (FIRST["stationary/runs"], "lower", 1e-7),
        (FIRST["finite/lower"], "lower_bits", 0.1),
        (FIRST["finite/info"], "information_lower", 1e-4),
    ],
)
def test_a_certificate_is_replaced_only_by_a_better_one(tmp_path, name, field, better):
    both = Folders(tmp_path, name)
    shift_field(both.run / name, field, better)
    both.publish()
    shift_field(both.run / name, field, -better)
    both.refuse("bound .*, and the run")


def test_an_estimate_may_change_either_way(tmp_path):
    both = Folders(tmp_path, name := FIRST["finite/info"])
    shift_field(both.run / name, "information", -0.01)
    both.publish()


BETTER = {
    "capacity_table.csv": {"lower": 1, "upper": -1},
    "cell_summary.csv": {"lower": 1, "upper": -1},
    "upper_bound.csv": {"bound": -1},
    "upper_constant.csv": {"constant": -1},
    "law_summary.csv": {"rate": 1},
    "lower_bound.csv": {"direct": 1, "prc": 1},
    "frontier.csv": {"lower": 1, "upper": -1},
    "frontier_constants.csv": {"constant": -1},
    "frontier_width.csv": {"largest_width": -1},
    "channels.csv": {"lower": 1, "upper": -1},
    "finite.csv": {"lower_bits": 1, "upper_bits": -1, "information_lower": 1},
    "pool.csv": {"lower": 1, "upper": -1},
}


@pytest.mark.parametrize("name", [x for part in PARTS for x in part.tables if x.endswith(".csv")])
def test_a_table_is_replaced_only_by_a_better_one(tmp_path, name):
    both = Folders(tmp_path, name)
    for column, sign in BETTER[name].items():
        shift_cell(both.run / name, column, sign * 1e-6)
        both.publish()
        shift_cell(both.run / name, column, -sign * 1e-6)
        both.refuse(f"{name} has {column} ")
        shutil.copy(both.published / name, both.run / name)


def test_a_lower_constant_may_only_rise(tmp_path):
    both = Folders(tmp_path, name := "frontier_constants.csv")
    (both.run / name).write_text("side,d,constant\nlower,1.0,0.13\n")
    (both.published / name).write_text("side,d,constant\nlower,1.0,0.14\n")
    both.refuse("has constant 0.14")
    (both.published / name).write_text("side,d,constant\nlower,1.0,0.12\n")
    both.publish()


@pytest.mark.parametrize("name", [LOWER, "upper_constant.csv", "provenance.json"])
@pytest.mark.parametrize(
    "text",
    [
        "my notes",
        '{"mine": 1}',
        "d,constant,n,note\n0.68,0.9,28,check\n",
        "d,constant,n\n0.68,0.9,28,check\n",
        "d,constant,n\n0.68,see notes,28\n",
        "d,constant,n\n0.68\n",
    ],
)
def test_a_users_file_under_one_of_our_names_is_kept(tmp_path, name, text):
    both = Folders(tmp_path, name)
    (both.published / name).write_text(text)
    both.refuse("is not a file that a run wrote")


def test_a_certificate_on_something_else_is_kept(tmp_path):
    both = Folders(tmp_path, LOWER)
    shutil.copy(PUBLISHED / FIRST["laws/"], both.published / LOWER)
    both.refuse("a claim that the run does not")


def test_a_part_that_was_deleted_is_published_anew(tmp_path):
    both = Folders(tmp_path, LOWER, "provenance.json")
    shift_field(both.run / LOWER, "lower", -0.1)
    shift_field(both.run / "provenance.json", "table_format", 1)
    shutil.rmtree(both.published / "certificates/channels")
    both.publish()


def test_of_two_upper_bounds_at_a_nearby_point_the_tighter_is_published(tmp_path):
    fields = json.loads((ROOT / "tests/formats/2/output_code.json").read_text())
    (nearby := tmp_path / "certificates/nearby").mkdir(parents=True)
    for name, d, upper in (("tight", 0.3, 0.5), ("loose", 0.3, 0.6), ("alone", 0.4, 0.6)):
        (nearby / f"{name}.json").write_text(json.dumps(fields | {"d": d, "upper": upper}))
    publication.publish(tmp_path, tmp_path / "published", [*nearby.iterdir()])
    assert {path.stem for path in tmp_path.glob("published/*/*/*")} == {"tight", "alone"}


def test_a_large_witness_is_listed_and_solved_anew_and_its_row_is_kept(tmp_path, monkeypatch):
    monkeypatch.setattr(publication, "MAX_QUICK_BYTES", 0)
    row, certificate = tmp_path / "n6_k3.csv", tmp_path / "certificates/cells/n6_k3.npz"
    published, summary = tmp_path / "published", tmp_path / "cell_summary.csv"

    def publish(tolerance):
        jobs.run_cell(6, 3, tolerance, "lno", 1, row, certificate, None, 0)
        paper_tables.cell_table([row], 6, summary, table := tmp_path / "capacity_table.csv")
        publication.publish(tmp_path, published, [certificate] + [table] * (tolerance < 0.1))

    publish(0.002)
    result = bdc_capacity.verify(published, strict=True)
    assert (result.ok, result.certificates, result.solved) == (True, 0, ((6, 3),))
    with pytest.raises(bdc_capacity.BdcError, match=r"omitted\.csv has"):
        publish(0.5)
