"""A table or a matrix is read as its user means it, or else refused."""

import io
import json
import random
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from bdc_capacity import BdcError, Channel, capacity, finite, read_channel, verify
from bdc_capacity.proof.general.certificate import channel_fields
from bdc_capacity.store.typed_json import parse_typed_json

ERASURE = {"0": {"0": 0.7, "?": 0.3}, "1": {"1": 0.7, "?": 0.3}}
DELETION = {"0": {"": 0.1, "0": 0.9}, "1": {"": 0.1, "1": 0.9}}
NOISY = {"0": {"0": 0.9, "1": 0.1}, "1": {"0": 0.25, "1": 0.75}}
COUNTS = "sent,A,C,deleted\nA,90,6,4\nC,10,180,10\n"
COUNTED = {"A": {"A": 0.9, "C": 0.06, "": 0.04}, "C": {"A": 0.05, "C": 0.9, "": 0.05}}


@pytest.fixture
def read(tmp_path):
    """The probabilities that were read. Text goes through a file."""

    def rows(table):
        if isinstance(table, str):
            (tmp_path / "table").write_text(table)
            table = tmp_path / "table"
        found = {}
        for symbol, string, probability in read_channel(table).table:
            found.setdefault(symbol, {})[string] = probability
        return found

    return rows


def frame(text, **options):
    return pd.read_csv(io.StringIO(text), **options)


@pytest.mark.parametrize("symbol", [*"?&!|>%@=<.+xNy"])
def test_no_character_without_quotes_has_a_meaning_of_its_own(read, caplog, symbol):
    text = "{0: {0: 0.7, ?: 0.3}, 1: {1: 0.7, ?: 0.3}}".replace("?", symbol)
    assert read(text) == json.loads(json.dumps(ERASURE).replace("?", symbol)) and not caplog.text


@pytest.mark.parametrize(
    "text",
    [
        '{"0": {\u201c\u201d: 0.1, "0": 0.9}, "1": {\u201c\u201d: 0.1, "1": 0.9}}',
        "{\u201e0\u201c: {\u2018\u2019: 0.1, `0`: 0.9}, \u00ab1\u00bb: {'': 0.1, '1': 0.9}}",
        '/* it\'s "mine" */ {0:{"":1/10,0:.9,},// lost: 10%\n1 :\t{"": 10 %, 1: "0,9"},} # end',
        '0: {"": 0.1, 0: 0.9}\n1: {"": 0.1\n1: 0.9, 0: 0}\n',
        ",0,1,deleted\n0,0.9,0,0.1\n1,0,0.9,0.1",
        'sent,0,1,""\n0,0.9,0,0.1\n1,0,0.9,0.1',
        "0.0,Sent,\uff11,deleted\n0.9,0.0,0,0.1\n0,1.0,0.9,0.1",
        f"```json\n{json.dumps(DELETION)}\n```\n",
        "0,1,Deleted\n0.9,0,0.1\n0,0.9,0.1",
        "x;deleted;0;1\n0;0,1;0,9;0\n1;10%;0;9/10\n",
    ],
)
def test_a_deletion_channel_as_people_type_it(read, caplog, text):
    assert read(text) == DELETION and not caplog.text


def test_the_grammar_reads_all_json_as_json_does():
    rng = random.Random(0)

    def value(depth):
        words = [
            "".join(rng.choices("a0 #/*:,{}[];'\"\\\n\u201c?", k=rng.randrange(4))) for _ in "abc"
        ]
        kind = rng.randrange(3) if depth else 0
        if not kind:
            return words[0]
        return (
            [value(depth - 1) for _ in words] if kind == 1 else {x: value(depth - 1) for x in words}
        )

    for _ in range(200):
        whole = [value(3)]
        text = json.dumps(whole, indent=rng.choice([None, 1]), ensure_ascii=rng.random() < 0.5)
        assert parse_typed_json(f"// a comment, which json refuses\n{text}") == whole


@pytest.mark.parametrize("label", [*"-*~D\u03b5", "del", "null", "None", "deleted", "'\"\"'"])
def test_a_deletion_by_another_name_is_refused_in_each_form(read, label):
    table = f"{{0: {{0: 0.9, {label}: 0.1}}, 1: {{1: 0.9, {label}: 0.1}}}}"
    for text in (table, f"format: 1, kind: channel_with_states, states: {{s: {table}}}"):
        with pytest.raises(BdcError, match='ambiguous; write a deletion as "" and an erasure as'):
            read(text)
    if label != "deleted":
        with pytest.raises(BdcError, match="misread; head a deletion `deleted` and an erasure"):
            read(COUNTS.replace("deleted", label))


@pytest.mark.parametrize(
    "table",
    [
        {"+": {"+": 0.9, "-": 0.1}, "-": {"-": 0.5, "--": 0.5}},
        {".": {".": 0.9, "-": 0.1}, "-": {"-": 1}},
        {"0": {"+": 0.9, "-": 0.1}, "1": {"-": 1}},
        {"0": {"c": 0.9, "d": 0.1}, "1": {"d": 1}},
        {"0": {"": 0.1, "-": 0.1, "0": 0.8}, "1": {"1": 1}},
        {"a": {"0": 1}, "b": {"10": 1}, "c": {"11": 1}},
        {0: {0: 0.9, "00": 0.1}, 1: {1: 0.9, 11: 0.1}},
    ],
)
def test_each_character_is_a_symbol_where_nothing_else_can_be_meant(read, caplog, table):
    assert read(table) == json.loads(json.dumps(table)) and not caplog.text


@pytest.mark.parametrize(("string", "remedy"), [("1x", "x"), ("12", "00"), ("d", ""), ("-", "")])
def test_the_remedy_for_an_ambiguous_string_works(read, string, remedy):
    table = {"0": {"0": 1}, "1": {string: 1}}
    with pytest.raises(BdcError, match=f'add the output "{remedy}": 0'):
        read(table)
    assert read(table | {"0": {"0": 1, remedy: 0}}) == table


@pytest.mark.parametrize(
    "table",
    [
        COUNTS,
        COUNTS.replace(",", "\t"),
        COUNTS.replace(",", "   "),
        COUNTS.replace("sent,", ""),
        COUNTS.replace("\n", ",\n"),
        f"Run 3, second lane\n# counts\n\n{COUNTS},,,\n",
        "| sent | A | C | deleted |\n|---|--:|--:|--:|\n| A | 90 | 6 | 4 |\n| C | 10 | 180 | 10 |",
        frame(COUNTS).to_csv(),
        frame(frame(COUNTS).to_csv()),
        frame(COUNTS).set_axis([3, 7]),
        '"","sent","A","C","deleted"\n"1","A",90,6,4\n"2","C",10,180,10\n',
        frame(COUNTS),
        frame(COUNTS, index_col=0),
        frame(COUNTS, index_col=0).astype(float).rename(columns={"deleted": ""}),
        frame(COUNTS).drop(columns="sent"),
        frame(COUNTS.replace("sent", "")),
        {"A": {"A": 90, "C": 6, "": 4}, "C": {"A": 10, "C": np.int64(180), "": 10}},
    ],
)
def test_counts_are_normalised(read, caplog, table):
    assert read(table) == COUNTED
    assert caplog.messages == ["the rows of whole numbers are read as counts, and normalised"]


@pytest.mark.parametrize(
    "table",
    [
        np.array([[9, 1], [5, 15]]),
        [[0.9, 0.1], [0.25, 0.75]],
        pd.DataFrame([[9, 1], [5, 15]]),
        pd.crosstab(pd.Series([0] * 10 + [1] * 4), pd.Series([0] * 9 + [1, 0, 1, 1, 1])),
        frame("x,0,1\n0,9,1\n1,5,15"),
        "9,1\n5,15",
        "# from numpy\n9.0e-01 1.0e-01\n2.5e-01 7.5e-01\n",
        "[[0.9, 0.1], [1/4, 3/4]]",
    ],
)
def test_a_square_array_needs_no_labels(read, table):
    assert read(table) == NOISY


def test_a_heading_is_a_string_of_symbols_or_else_one_symbol(read, caplog):
    found = read("sent,A,C,AA,erased,N\nA,0.5,0,0.25,0.25,0\nC,0,0.5,0,0,0.5")
    assert found == {"A": {"A": 0.5, "AA": 0.25, "a": 0.25}, "C": {"C": 0.5, "N": 0.5}}
    assert "'erased' is a" in caplog.text
    assert read(pd.DataFrame(np.eye(12)[[0, 11]], index=["x", "y"]))["y"] == {"b": 1}
    assert read("sent,low,high\n-1,9,1\n1,6,4") == {
        "a": {"b": 0.9, "c": 0.1},
        "1": {"b": 0.6, "c": 0.4},
    }
    assert read("sent,+,-,'+-\n+,1,0,1\n-,0,1,0") == {"+": {"+": 0.5, "+-": 0.5}, "-": {"-": 1}}
    assert read("sent,0,1,e\n0,.5,0,.5\n1,0,.5,.5")["0"] == {"0": 0.5, "e": 0.5}


@pytest.mark.parametrize(("kept", "total"), [(0.9334, 1.0001), (0.9323, 0.999), (0.9343, 1.001)])
def test_rounded_rows_are_normalised(read, caplog, kept, total):
    found = read({"0": {"0": kept, "1": 0.0334, "": 0.0333}, "1": {"1": 0.9999999}})
    assert found["0"]["0"] == pytest.approx(kept / total, abs=1e-15)
    assert found["1"] == {"1": 0.9999999}, "a certificate of release 1.2 has it as typed"
    assert caplog.messages == [f"the row of '0' summed to {total}, and was normalised"]


@pytest.mark.parametrize(
    ("words", "table"),
    [
        ("'10' is ambiguous", "{0: {0: 0.5, 1: 0.25, 2: 0.25}, 1: {10: 0.5, 11: 0.25, 12: 0.25}}"),
        ("'10' is ambiguous", {0: {0: 0.5, 1: 0.25, 2: 0.25}, 1: {10: 0.5, 11: 0.25, 12: 0.25}}),
        ("'11' is ambiguous.*put it in quotes", {0: {0: 1}, 1: {1: 0.9, 11: 0.1}}),
        ("'0 0' is ambiguous", {"0": {"0 0": 1}, "1": {"1": 1}}),
        ("'err' is ambiguous", {"0": {"err": 1}, "1": {"1": 1}}),
        ("'-' is ambiguous; write insertions", {u: {"A": 1, "": 1} for u in "AC-"}),
        ("column 12 could be one symbol", "sent,0,1,2,12\n0,1,0,0,0\n1,0,1,1,1"),
        ("row '-' and the column '-'", COUNTS.replace("deleted", "-") + "-,3,2,0"),
        ("row '-' could be misread", COUNTS + "-,3,2,0"),
        ("row 'mean' could be misread", COUNTS + "mean,50,93,7"),
        ("column 'n' is a total", "sent,A,C,deleted,n\nA,90,6,4,100\nC,10,180,10,200"),
        ("column 'N' is a total", "sent,A,C,N\nA,90,6,100\nC,10,180,200"),
        ("column '' is a total", "sent,A,C,\nA,90,6,96\nC,10,180,190"),
        ("column 'n' is a total", "sent,x,y,n\nA,90,6,96\nC,10,180,190"),
        ("row 'n' is a total", "sent,A,C,n\nA,9,1,10\nC,2,8,10\nn,11,9,20"),
        ("column 'depth' could be misread", "sent,A,C,depth\nA,90,6,101\nC,10,180,203"),
        ("first column has no heading", frame(COUNTS).set_axis([3, 7]).to_csv()),
        ("first line could be a row", "A,90,6,4\nC,10,80,9\nG,1,2,70"),
        ("could hold labels or numbers", "x,a,b\n0,9,1\n1,1,9"),
        ("None is not text", {u: {u: 0.9, None: 0.1} for u in "01"}),
        ("the empty string is written", "{0: {: 0.1, 0: 0.9}, 1: {1: 1}}"),
        ("line 2: .*begins a comment", "{0: {0: 7,\n#: 3\n}, 1: {1: 1}}"),
        ("decimals need a point", "{0: {0: 0,9, 1: 0,1}, 1: {1: 1}}"),
        ("needs braces", "0:\n  0: 1\n1:\n  1: 1"),
        ("quote \u201d is not closed", "{0: {0\u201d: 1}, 1: {1: 1}}"),
        ("quote \u201c is not closed", "{0: {\u201c0: 1}, 1: {1: 1}}"),
        ("comment is not closed", "/* {0: {0: 1}, 1: {1: 1}}"),
        ("given twice", '{0: {0: 0.5, "0": 0.5}, 1: {1: 1}}'),
        ("extra data", "{0: {0: 1}, 1: {1: 1}} {2: {2: 1}}"),
        pytest.param("nested too deeply", "{0:" * 5000, id="deep"),
        ("sum to 1.0011", {"0": {"0": 0.9011, "1": 0.1}, "1": {"1": 1}}),
        ("percentages with %", [[90.5, 9.5], [1, 99]]),
        ("a row for each symbol sent", [[0.9, 0.25], [0.1, 0.75]]),
        ("2 x 3 matrix needs labels", np.ones((2, 3))),
        ("2 x 3 matrix needs labels", pd.DataFrame(np.ones((2, 3)))),
        ("equally long", [[1, 0], [1]]),
        ("transpose it", COUNTS.replace("sent", "received")),
        ("transpose it", frame(COUNTS, index_col=0).T),
        ("transpose it", pd.DataFrame(COUNTED)),
        ("is a total", COUNTS + "Total,100,186,14"),
        ("'inserted' could be misread.*an insertion with", COUNTS.replace("deleted", "inserted")),
        ("head a deletion `deleted`", frame(COUNTS.replace("deleted", ""))),
        ("'A' is given twice", COUNTS.replace("C", "A")),
        ("ambiguous as a count", COUNTS.replace("90", '"9,000"')),
        ("write 0 for none", COUNTS.replace("6", "")),
        ("of 'A' from 'A' is '9O', which is not a number", COUNTS.replace("90", "9O")),
        ("'-6', which is not a number", COUNTS.replace("6", "-6")),
        ("line 3 has 3 fields", COUNTS.replace(",180", "")),
        ("could hold labels or numbers", "erased,0,1\n5,90,5\n7,3,90"),
        ("it is empty", "\n"),
    ],
)
def test_a_refusal_names_its_cause(read, caplog, words, table):
    with pytest.raises(BdcError, match=words):
        read(table)
    assert not caplog.text


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_a_short_file_keeps_its_labels_in_each_encoding(tmp_path, encoding):
    text = "sent;\u00e9;\u00e8\r\n\u00e9;9;1\r\n\u00e8;1;9"
    (path := tmp_path / "a.csv").write_bytes(text.encode(encoding))
    assert read_channel(path).symbols() == (["\u00e8", "\u00e9"],) * 2
    path.write_bytes(text.encode("cp1252"))
    with pytest.raises(BdcError, match="save as UTF-8"):
        read_channel(path)


def test_a_table_shows_no_rate_that_it_does_not_state():
    head = {"format": 1, "kind": "channel_with_states", "insertion": 0.01}
    table, states = read_channel(DELETION), read_channel(head | {"states": {"s": DELETION}})
    assert (table.deletion, table.insertion, table.substitution) == (None, None, None)
    assert (states.deletion, states.insertion, states.substitution) == (None, 0.01, None)
    # Stored certificates have these names and fields.
    assert (table.name, states.name) == (
        "q2_table_29ac53e7ba7a3f26ea08ac5fa6226ed6",
        "q2_states_4e21f60d63ecaa5621a4ea2ec8b34303",
    )
    fields = channel_fields(states)
    assert [fields[name] for name in ("deletion", "insertion", "substitution")] == [0, 0.01, 0]
    assert replace(table, max_run=3) == read_channel(DELETION, max_run=3)


@pytest.mark.slow
def test_signs_as_labels_are_no_formula_and_still_verify(tmp_path):
    signs = {"+": {"+": 0.7, "=": 0.3}, "-": {"-": 0.7, "=": 0.3}}
    finite(table=signs, length=8, error=0.1, minutes=0.002, threads=1, output=tmp_path)
    (table,) = tmp_path.glob("*.csv")
    assert ",'+-,'+-=," in table.read_text() and verify(tmp_path, strict=True)


@pytest.mark.slow
def test_the_channel_that_was_read_is_the_one_that_is_bounded(bdc, tmp_path):
    (path := tmp_path / "erasure").write_text("{0: {0: 7, ?: 3}, 1: {1: 7, ?: 3}}")
    printed = bdc("capacity", "--table", path, "--minutes", 0.004, "--threads", 1, "--json")
    found = capacity(read_channel(ERASURE), minutes=0.004, threads=1)
    assert 0.6999 < found.lower <= 0.7 <= found.upper < 0.7001
    assert json.loads(printed.out)["model"] == found.model and "normalised" in printed.err
    with pytest.raises(BdcError, match="read_channel"):
        Channel(table=ERASURE)
