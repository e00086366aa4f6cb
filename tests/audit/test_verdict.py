"""Exit 0 means that every stated bound was proved, however the files are named, placed or spelt."""

import json
import os
import random
import re
import shutil
import zipfile

import pandas as pd
import pytest
from conftest import ROOT

import bdc_capacity

pytestmark = pytest.mark.usefixtures("remembering")
SAMPLES = ROOT / "tests" / "formats" / "1"
# Every quantity here lies strictly between 0 and 7, so these are false whatever they bound.
FALSE = {"lower": "7.5", "upper": "-0.5"}
SIDES = dict.fromkeys(["lower", "direct", "geometric", "prc", "rate", "ratio"], "lower")
SIDES |= dict.fromkeys(["upper", "bound", "ours", "constant", "largest_width"], "upper")


def respell(name, rng):
    return rng.choice([name, name.upper(), name.title(), f" {name}", f"{name} ", f"{name}.1"])


def forge_pairs(pairs, rng):
    """A row or a record, as (name, text) pairs, with a false bound; and where one was added."""
    index = rng.choice([i for i, (name, _) in enumerate(pairs) if name in SIDES])
    name, side = pairs[index][0], SIDES[pairs[index][0]]
    if name == "constant":
        side = dict(pairs).get("side", side)
    how = rng.choice(["change", "change", "rename", "repeat", "add"])
    if how in ("change", "rename"):
        spelt = name if how == "change" else respell(name, rng)
        return [*pairs[:index], (spelt, FALSE[side]), *pairs[index + 1 :]], None
    if how == "add":
        side = rng.choice(list(FALSE))
        name = rng.choice([side, f"{side}_bound", f"best {side}", f"{side}2"])
    at = rng.randint(0, len(pairs))
    return [*pairs[:at], (respell(name, rng), FALSE[side]), *pairs[at:]], at


def forge_record(text, rng):
    pairs = [(name, json.dumps(value)) for name, value in json.loads(text).items()]
    return "{" + ",\n".join(f'"{name}": {x}' for name, x in forge_pairs(pairs, rng)[0]) + "}"


def forge_table(text, rng):
    header, *rows = (line.split(",") for line in text.splitlines())
    index = rng.randrange(len(rows))
    pairs, added = forge_pairs(list(zip(header, rows[index], strict=True)), rng)
    for row in rows if added is not None else ():
        row.insert(added, pairs[added][1])
    header, rows[index] = ([pair[i] for pair in pairs] for i in (0, 1))
    return header, rows


def forge_printed(path, rng):
    """One of our own bounds in the text as it is printed."""
    own = pd.read_csv(path.with_suffix(".csv"), dtype=str)
    column = rng.choice([name for name in own if name in SIDES])
    value = re.escape(rng.choice(own[column].tolist()))
    path.write_text(re.sub(value, FALSE[SIDES[column]], path.read_text(), count=1))


def forge(path, rng):
    if path.suffix == ".json":
        path.write_text(forge_record(path.read_text(), rng))
    elif path.suffix == ".npz":
        with zipfile.ZipFile(path) as archive:
            members = {name: archive.read(name) for name in archive.namelist()}
        with zipfile.ZipFile(path, "w") as archive:
            for name, data in members.items():
                archive.writestr(name, forge_record(data, rng) if name == "fields.json" else data)
    elif path.suffix in (".md", ".tex"):
        forge_printed(path, rng)
    elif path.suffix == ".parquet":
        import pyarrow as pa
        from pyarrow import parquet

        header, rows = forge_table(path.with_suffix(".csv").read_text(), rng)
        parquet.write_table(pa.table(list(map(list, zip(*rows, strict=True))), header), path)
    else:
        header, rows = forge_table(path.read_text(), rng)
        delimiter = rng.choice(",,,;\t")
        text = rng.choice(["", "", "Our bounds\n", "# "])
        text += "".join(delimiter.join(line) + "\n" for line in [header, *rows])
        path.write_text(text, rng.choice(["utf-8", "utf-8", "utf-8-sig", "utf-16"]))


def hide(path, outside, rng):
    """Give a file another name and another place under its folder."""
    name = rng.choice(
        [
            *(path.name, path.name.upper(), f"Copy of {path.name}", f".{path.name}", path.stem),
            *(f"{path.name}.bak", f"{path.stem}.txt", "provenance.json", "search.csv", "x.png"),
        ]
    )
    place = rng.choice(["", "logs", "checkpoints/n6_k3", "searches", ".old", "a b", "link"])
    if place == "link":
        outside.mkdir()
        (path.parent / place).symlink_to(outside)
    (path.parent / place).mkdir(parents=True, exist_ok=True)
    return path.rename(path.parent / place / name)


def with_certificates(path, folder):
    """A new folder with this file, its CSV file, and all that a row may rest on."""
    folder.mkdir()
    for other in path.parent.iterdir():
        is_own = other in (path, path.with_suffix(".csv"))
        if is_own or other.suffix in (".json", ".npz") or other.name == "omitted.csv":
            shutil.copy(other, folder)
    return folder


def stating_bounds(folder):
    return [path for path in sorted(folder.iterdir()) if path.name != "law.csv"]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_no_false_bound_holds(sound, tmp_path, seed):
    rng = random.Random(seed)
    for original in stating_bounds(sound)[seed::3]:
        assert bdc_capacity.verify(with_certificates(original, tmp_path / original.name))
    for trial, original in enumerate(2 * stating_bounds(sound)):
        folder = with_certificates(original, tmp_path / str(trial))
        forge(path := folder / original.name, rng)
        path = hide(path, tmp_path / f"outside {trial}", rng)
        if rng.random() < 0.5 and not (folder / original.name).exists():
            shutil.copy(original, folder)
        assert bdc_capacity.verify(folder, threads=1).failures, path


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_true_bounds_hold_under_any_name(sound, folder, tmp_path, seed):
    rng = random.Random(seed)
    for index, path in enumerate(stating_bounds(folder)):
        (own := folder / str(index)).mkdir()
        hide(path.rename(own / path.name), tmp_path / f"outside {index}", rng)
    (folder / "loop").symlink_to(folder)
    moved, expected = bdc_capacity.verify(folder), bdc_capacity.verify(sound)
    assert (moved.ok, moved.certificates, moved.tables) == (
        True,
        expected.certificates,
        expected.tables,
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "old", "new", "words"),
    [
        ("omitted.csv", "2.3,2.7", "2.3,2.31", "solved anew: claims upper"),
        ("omitted.csv", "2.3,2.7", "2.69,2.7", "solved anew: claims lower"),
        ("frontier_constants.csv", "lower,1.0,0.", "Lower,1.0,0.9", "needs a side"),
        ("frontier_constants.csv", "side", "which", "needs a side"),
        ("capacity_table.csv", "5,5,5.0,5.0", "5,5,5.0,4.99999999999999999999", "below the proved"),
        ("upper_bound.csv", ",6,", ",2,", "below the proved"),
        ("table1.md", "| 6 |", "| 2 |", "below the proved"),
        ("table1.tex", "$+0.", "$-0.", "not our bound minus the paper's"),
        ("table2.csv", ",-0.", ",+0.", "not our bound minus the paper's"),
        ("table2.md", "0.101860", "0.201860", "not the published figure"),
        ("table1.tex", "\\end{tabular}", "\\end{tabular}\n$0.5$&$0$&$6$&&&&&", "below the proved"),
        ("table1.md", "\n| 0.68", "\n\n| 0.68", "outside its table"),
        ("law.json", '"lower": 0.088786251', '"lower": 0.0887862510000000000001', "more digits"),
        ("law.json", '"lower"', '"d": 0.9, "lower"', "reads as part of a claim"),
        ("law.json", '"lower"', '"also": {"upper": 0}, "lower"', "stated inside"),
        ("law.json", '"kind": "law"', '"kind": "Law"', "not a kind"),
        ("n4_k2.csv", ",1\n", ",2\n", "later release"),
    ],
)
def test_each_kind_of_overstatement_is_named(bdc, folder, name, old, new, words):
    text = (folder / name).read_text()
    assert old in text
    (folder / name).write_text(text.replace(old, new, 1))
    result = bdc("verify", folder)
    assert result.status == 1 and f"{name}: " in result.err and words in result.err


def test_a_negative_capacity_does_not_follow_from_omitted_cells(bdc, tmp_path):
    (tmp_path / "omitted.csv").write_text("n,k,lower,upper\n10,5,0,-50\n")
    (tmp_path / "upper_constant.csv").write_text("d,constant,n\n0.5,-1,10\n")
    result = bdc("verify", tmp_path)
    assert result.status == 1 and "claims upper -50" in result.err


@pytest.mark.parametrize("name", ["frontier.csv", "n6_k3.csv", "table1.tex", "law_summary.parquet"])
def test_a_table_without_its_certificates_is_told_so(refused, sound, name):
    refused("no certificate was given for this row", "verify", sound / name)


def test_whatever_is_skipped_is_named(bdc, folder):
    (folder / "notes.txt").write_text("the upper bound at d is good\n")
    (folder / "picture.png").write_bytes(b"\x89PNG\0\0")
    (folder / "gone").symlink_to(folder / "nowhere")
    os.mkfifo(folder / "pipe")
    (folder / "mine.csv").write_text("d,lower,colour\n0.5,0.1,red\n")
    (folder / "mine.md").write_text("# Mine\n\nd | Lower bound\n--|--\n0.5 | 0.1\n")
    (folder / "law.json").write_text('{"author": 1,' + (folder / "law.json").read_text()[1:])
    result = bdc("verify", folder)
    assert result.status == 0
    for name in (
        "notes.txt",
        "picture.png",
        "gone",
        "pipe",
        "law.csv",
        "mine.md: the text outside",
    ):
        assert name in result.out
    assert "mine.csv: column 'colour'" in result.out and "law.json: key 'author'" in result.out


def test_saved_json_answers_are_checked_as_rows(bdc, folder):
    (folder / "answers").write_text(2 * bdc("cell", 6, 3, "--solver", "lno", "--json").out)
    assert bdc("verify", folder).status == 0
    (folder / "answers").write_text(bdc("bounds", 0.5, "--json").out)
    assert "answers: row 1: lower is above the proved" in bdc("verify", folder).err
