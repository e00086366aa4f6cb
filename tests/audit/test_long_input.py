"""Reading takes linear time. At these sizes a quadratic step would take many minutes, or hours."""

from fractions import Fraction

import pytest

from bdc_capacity.audit.verification import Audit
from bdc_capacity.proof.claims import CELL, Claim, Claims
from bdc_capacity.proof.consequences import Consequences
from bdc_capacity.proof.envelope import best_upper
from bdc_capacity.store.numbers import typed_number

LONG = 300_000
COUNTS = "length,probability\n" + "".join(f"{i},{1000 + i}\n" for i in range(1, 2000))
# The start of a file, a piece that is repeated, and its end.
HOSTILE = {
    "counts": (COUNTS, "1", ",\n"),
    "one line repeated": ("", "some,text,some,more,text\n", ""),
    "one long line under many": ("d,lower\n" * 9000 + "a,b\n", "1,", "\n"),
    "escaped underscores": ("d,lower,a", "\\_", "!\n0.5,0.1,1\n"),
    "accents": ("d,lower,a", "\u0301\u0323", "\n0.5,0.1,1\n"),
    "a word in broken JSON": ('{"', "a", "!"),
    "spaces in broken JSON": ('{"a', " ", "!"),
    "braces": ("d & lower \\\\\n0.5 & " + "{" * LONG, "}", " & 1\n"),
    "column types": ("d & x\n", "\\begin{tabular}{S[mode=text, ", "\n"),
    "options": ("d & x\n\\sisetup{mode", " ", "!\n"),
    "a version": ('{"d": 0.5, "lower": 0.1, "version": "1.1.', "1", ' !"}\n'),
    "a method": ('{"d": 0.5, "lower": 0.1, "method": "runs at d = ', "1", '!"}\n'),
    "deep lists": ("[" * 600 + '{"a": 1}' + "]" * 600, " ", "\n"),
    "deep settings": ('{"settings": ' * 400 + '{"upper": 0}' + "}" * 400, " ", "\n"),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", HOSTILE)
def test_a_long_file_that_is_not_ours_fails_strict(tmp_path, name):
    start, piece, end = HOSTILE[name]
    (tmp_path / "a.json").write_text(start + piece * (LONG // len(piece)) + end, "utf-8")
    (audit := Audit(strict=True)).read(tmp_path)
    assert audit.failures


@pytest.mark.slow
def test_a_table_of_many_columns_is_read(tmp_path):
    names = "".join(f",x{index}" for index in range(40_000))
    (tmp_path / "a.csv").write_text(f"d,lower{names}\n0.5,0{',' * 40_000}\n")
    (audit := Audit()).read(tmp_path)
    assert not audit.failures and len(audit.statements[tmp_path / "a.csv"].skipped) == 40_000


def test_counts_without_a_last_newline_get_an_answer(refused, tmp_path):
    (tmp_path / "law.csv").write_text(COUNTS.rstrip())
    refused("holds none", "verify", tmp_path)


def test_a_long_typed_number():
    assert typed_number("1" * LONG + "x") is None
    assert typed_number("0," + "5" + "0" * LONG) == 0.5


def test_a_block_bound_is_extended_from_the_best_smaller_d():
    claims = Claims([Claim(CELL, (4, 2), "lower", 1.0), Claim(CELL, (4, 2), "upper", 1.33)])
    ds = [Fraction(i, 1000) for i in (700, 5, 0, 333, 999, 1000, 334)]
    known = Consequences(claims, [{"d": str(float(d))} for d in ds])
    grid = {*(d for d in ds if d < 1), *(Fraction(i, 100) for i in range(100))}
    for d in ds:
        assert known.extended_blocks(4, d) == best_upper([known.blocks(4, x) for x in grid], d)
