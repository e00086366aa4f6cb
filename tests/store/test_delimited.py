"""Delimited text is read as it was meant, and a label stays text in every table that we write."""

import csv
import io
import random

import pytest

from bdc_capacity.store.delimited import as_csv, delimited_lines
from bdc_capacity.store.printing import as_latex, as_markdown


@pytest.mark.parametrize(
    "text",
    [
        'x,y\n"0,5",a|b\n',
        "Run 3, lane 2\nby hand, in May\nx;y\n0,5;a|b\n;;\n",
        "sep=;\n\ufeffx\t y\n\n0,5\ta|b",
        '```\n| x | y |\n|--:|---|\n| 0,5 | "a|b" |\n```',
        '# a, b; c\nx    y\n "0,5" "a|b"',
    ],
)
def test_neither_a_title_nor_a_field_decides_the_delimiter(text):
    assert [line.fields for line in delimited_lines(text)][-2:] == [["x", "y"], ["0,5", "a|b"]]


def test_no_label_becomes_a_formula_and_each_is_read_back():
    rng = random.Random(0)
    labels = ["".join(rng.choices("+-=@'\",;|a01", k=rng.randrange(1, 5))) for _ in range(2000)]
    text = as_csv(["row", "label"], enumerate(labels))
    assert [line.fields[1] for line in delimited_lines(text)[1:]] == labels
    for _, cell in csv.reader(io.StringIO(text)):
        assert cell[0] not in "+-=@" or cell[1:].isdigit()


def test_numbers_stay_numbers():
    row = [-0.5, "-1e-09", "+0.0003", None, "+-", "-01"]
    assert as_csv("abcdef", [row]) == "a,b,c,d,e,f\n-0.5,-1e-09,+0.0003,,'+-,'-01\n"


@pytest.mark.parametrize(
    ("cell", "markdown", "latex"),
    [
        ("-0.5", "-0.5", "$-0.5$"),
        ("information_lower", "information_lower", r"information\_lower"),
        ("2nd code", "2nd code", "2nd code"),
        ("_a_|*b*", r"\_a\_\|\*b\*", r"\_a\_\textbar{}{*}b{*}"),
        ("[5%&$]", r"\[5%\&\$\]", r"{[}5\%\&\$]"),
        (r"\input{x}--", r"\\input{x}--", r"\textbackslash{}input\{x\}-{}-"),
    ],
)
def test_a_label_is_no_markup(cell, markdown, latex):
    assert as_markdown(["x"], [[cell]]).splitlines()[2] == f"| {markdown} |"
    assert as_latex(["x"], [[cell]]).splitlines()[4] == rf"{latex} \\"
