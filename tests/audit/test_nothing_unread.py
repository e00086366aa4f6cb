"""All that pandas shows of a Parquet file, siunitx prints of a table, or a certificate holds."""

import json
import shutil
import zipfile

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from conftest import ROOT
from pyarrow import parquet

from bdc_capacity.audit.verification import Audit
from bdc_capacity.store.archive import write_record, zip_fields

# They prove 0.105672 <= C(0.5) <= 0.1691723.
SAMPLES = ROOT / "tests" / "formats" / "1"
RANGE_FIRST = pytest.mark.skipif(
    int(pa.__version__.split(".")[0]) < 23,
    reason="from an index that begins with a range, it writes a file that pandas cannot read",
)


def failures(path, strict=True):
    """Of reading a file, and of following its rows from what the samples claim."""
    audit = Audit(strict)
    audit.read_all([SAMPLES / "source.json", SAMPLES / "output_code.json", path])
    audit.follow()
    return "\n".join(audit.failures)


def true_frame():
    return pd.DataFrame({"d": [0.5, 0.4], "lower": [0.1, 0.11]})


def upper_as_a_range():
    return true_frame().rename_axis("upper").set_index("d", append=True)


def with_attrs(**attrs):
    (frame := true_frame()).attrs = attrs
    return frame


@pytest.mark.parametrize(
    ("frame", "words"),
    [
        (true_frame(), ""),
        (true_frame().set_index("d"), ""),
        (true_frame().set_index(["d", "lower"]), ""),
        (true_frame().set_index("d", append=True).swaplevel(), ""),
        pytest.param(true_frame().set_index("d", append=True), "", marks=RANGE_FIRST),
        (true_frame().set_axis(pd.RangeIndex(1, 3)), ""),
        (upper_as_a_range().swaplevel(), "upper is below"),
        pytest.param(upper_as_a_range(), "upper is below", marks=RANGE_FIRST),
        (true_frame().assign(lower_method=pd.Categorical(["runs", None])), ""),
        (pd.DataFrame({"lower": [0.1]}, pd.RangeIndex(1, name="d")), ""),
        (pd.DataFrame({"lower": [0.1]}, pd.RangeIndex(1, 2, name="d")), "no certificate"),
        (true_frame().rename_axis("upper"), "row 1: upper is below"),
        (true_frame().rename_axis("max_run"), "column 'max_run' is not proved"),
        (true_frame().set_axis(pd.RangeIndex(5, 7)), "column '' is not proved"),
        (true_frame().set_axis(["C < 0.01", "x"]), "column '' is not proved"),
        (true_frame().set_axis(pd.Index([0.9, 0.9], name="d")), "'d' is given twice"),
        (true_frame().assign(upper=0.01).set_index(["d", "upper"]), "upper is below"),
        (true_frame().rename_axis(columns="in nats"), "the name over its columns is not proved"),
        (pd.concat({"ternary": true_frame()}, axis=1), "reads as part of a claim"),
        (with_attrs(note="C < 0.01"), "attribute 'note' is not proved"),
        (with_attrs(upper=0.01), "attribute 'upper' reads as"),
        (
            true_frame().assign(lower_method=pd.Categorical(["runs"] * 2, ["runs", "C < 0.01"])),
            "the unused category 'C < 0.01' is not proved",
        ),
    ],
)
def test_all_that_pandas_shows_is_read(tmp_path, frame, words):
    frame.to_parquet(path := tmp_path / "a.parquet")
    found = failures(path)
    assert words in found and bool(found) == bool(words)


@pytest.mark.slow
def test_a_run_limit_in_a_range_index_is_part_of_the_channel(refused, tmp_path):
    """With runs of at most 1 the capacity is below 1.12, and with no limit it is above 1.39."""
    row = {"alphabet": 4, "model": "davey-mackay", "deletion": 0.1, "insertion": 0.0}
    frame = pd.DataFrame([row | {"substitution": 0.0, "lower": 1.39}] * 3)
    frame.set_axis(pd.RangeIndex(1, 4, name="max_run")).to_parquet(path := tmp_path / "a.parquet")
    refused("row 1: no certificate", "verify", path, "--published", "--strict")


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"name": "d"', '"name": "upper"', "another name"),
        ('"name": "lower"', '"name": "upper"', "another name"),
        ('"numpy_type": "float64"', '"numpy_type": "Float32"', "other values"),
        ('"index_columns": ["d"]', '"index_columns": [7]', "damaged"),
    ],
)
def test_metadata_cannot_make_pandas_show_something_else(tmp_path, old, new, words):
    table = pa.Table.from_pandas(true_frame().set_index("d"))
    metadata = table.schema.metadata[b"pandas"].decode()
    assert old in metadata
    table = table.replace_schema_metadata({"pandas": metadata.replace(old, new)})
    parquet.write_table(table, path := tmp_path / "a.parquet")
    assert words in failures(path, strict=False)


def latex(columns, before="", upper="0.17"):
    return rf"""{before}
\begin{{tabular}}{columns}
\toprule
{{$d$}} & {{\textbf{{Lower bound}}}} & \multicolumn{{1}}{{c}}{{Upper bound}} \\
\midrule
0.5 & \tablenum[table-format=1.2]{{0.10}} & \bfseries {upper} \\
\bottomrule
\end{{tabular}}
"""


@pytest.mark.parametrize(
    ("columns", "before"),
    [
        ("{SSS}", ""),
        ("{S[table-format=1.1] S[table-format=1.6]|S[table-format=+1.2e-1]}", ""),
        ("{@{}S*{2}{S[table-format = 1.6, table-number-alignment = center,]}@{}}", ""),
        ("\n{\n  S[table-format=1.1] % d\n  S [detect-weight,\n mode=text]\n  S[]\n}", ""),
        ("{SSS}", r"\sisetup{table-format={1.6}, group-separator={\,}, round-mode=none}"),
        ("{SSS}", r"% \sisetup{round-mode=places}"),
    ],
)
def test_a_table_of_siunitx_is_read(tmp_path, columns, before):
    (path := tmp_path / "a.tex").write_text(latex(columns, before))
    assert failures(path) == ""
    path.write_text(latex(columns, before, upper="0.16"))
    assert "upper is below" in failures(path)


@pytest.mark.parametrize(
    ("columns", "before", "strict", "words"),
    [
        ("{SS[round-mode=places, round-precision=1]S}", "", False, "prints other numbers"),
        ("{SS[table-format=1.1, table-auto-round]S}", "", False, "prints other numbers"),
        ("{SSS}", r"\sisetup{round-mode = figures}", False, "prints other numbers"),
        ("{SS[output-decimal-marker={9}]S}", "", True, "is not proved"),
        ("{SS[table-format=1.2]<{9}S}", "", True, "is not proved"),
    ],
)
def test_an_option_that_changes_the_digits_fails(tmp_path, columns, before, strict, words):
    (path := tmp_path / "a.tex").write_text(latex(columns, before))
    assert words in failures(path, strict)


@pytest.mark.parametrize("name", ["source.json", "law.json", "n10_k5.npz"])
@pytest.mark.parametrize(
    ("key", "value"),
    [
        *[("insertion", 0.1), ("penalty", 0.01), ("seconds", 0.01), ("source", "computed")],
        *[("fit_window", 3), ("settings", "{}"), ("lower_method", "runs"), ("mean_length", None)],
        *[("", 1), ("Unnamed: 0", 0), ("Iterations.1", None), ("version", "1.2.0;C(0.5)<0.01")],
        ("extra", np.zeros(2)),
    ],
)
def test_an_unknown_key_of_a_certificate_is_named(tmp_path, name, key, value):
    if name.endswith(".npz"):
        fields = {x: y() if callable(y) else y for x, y in zip_fields(SAMPLES / name).items()}
    else:
        fields = json.loads((SAMPLES / name).read_text())
    write_record(path := tmp_path / name, **fields | {key: value})
    found = failures(path)
    assert f"key {key!r} is not proved" in found or "'iterations' is given twice" in found


def test_a_member_of_a_zip_is_a_key(tmp_path):
    with zipfile.ZipFile(path := shutil.copy(SAMPLES / "n10_k5.npz", tmp_path), "a") as archive:
        archive.writestr("notes.txt", "C < 0.01")
    assert "key 'notes.txt' is not proved" in failures(tmp_path / path)


def test_a_command_with_no_verdict_warns_of_an_unknown_key(tmp_path, caplog):
    fields = json.loads((SAMPLES / "law.json").read_text())
    write_record(path := tmp_path / "law.json", **fields, insertion=0.1)
    (audit := Audit()).read(path)
    audit.prove(audit.certificates(), 1)
    assert audit.held and "law.json: key 'insertion' is unknown" in caplog.text
