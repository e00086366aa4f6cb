"""No command loses a file, or a better bound, that the user did not give up."""

import pandas as pd
import pytest
from conftest import ROOT

from bdc_capacity import BdcError, capacity, finite, verify
from bdc_capacity.audit.reading import require_own_table
from bdc_capacity.store.replacing import require_companion, require_outputs

MATRIX = "sent,0,1,deleted\n0,.9,.05,.05\n1,.05,.9,.05\n"


@pytest.mark.parametrize("link", ["symlink_to", "hardlink_to", None])
def test_an_input_is_no_output_under_any_name(refused, tmp_path, link):
    (table := tmp_path / "counts.csv").write_text(MATRIX)
    other = tmp_path / "other" if link else tmp_path / ".." / tmp_path.name / "counts.csv"
    if link:
        getattr(other, link)(table)
    refused("is an input", "capacity", "--table", table, "--save-source", other)
    assert table.read_text() == MATRIX


def test_one_file_is_not_two_outputs(tmp_path):
    with pytest.raises(BdcError, match="two outputs"):
        require_outputs([tmp_path / "new", None, tmp_path / "." / "new"])


def test_a_file_beside_an_output_is_replaced_only_with_it(tmp_path):
    output, figure = tmp_path / "run.json", tmp_path / "run.png"
    figure.write_text("mine")
    with pytest.raises(BdcError, match=r"run\.png would be replaced"):
        require_companion(figure, output, "move it")
    output.write_text("{}")
    require_companion(figure, output, "move it")


@pytest.mark.slow
@pytest.mark.usefixtures("one_thread", "short_searches")
def test_a_shorter_rerun_keeps_the_better_bounds(tmp_path):
    point = {"deletion": 0.05, "length": 32, "error": 0.01, "output": tmp_path}
    first = finite(**point, minutes=0.01)
    second = finite(**point, minutes=0.0001)
    assert second.lower_bits == first.lower_bits > 10 and second.upper_bits <= first.upper_bits
    assert second.certificates["lower"] == first.certificates["lower"]
    (table,) = tmp_path.glob("*.csv")
    assert pd.read_csv(table).lower_bits[0] == first.lower_bits and verify(tmp_path, strict=True)


@pytest.mark.slow
def test_a_better_certificate_is_used_only_if_it_holds(tmp_path):
    first = capacity(deletion=0.1, minutes=0.004, output=tmp_path)
    lower = first.certificates["lower"]
    false = lower.read_text().replace(str(first.lower), str(first.upper))
    lower.with_name(lower.name.replace("0.004min", "9min")).write_text(false)
    assert false != lower.read_text()
    assert capacity(deletion=0.1, minutes=0.004, output=tmp_path) == first


OURS = "d,lower,upper,lower_method,upper_method\n1.0,0.0,0.0,trivial,erasure channel\n"


@pytest.mark.parametrize(
    "text",
    [
        *("my notes\n", "d,lower,upper\n1,0,0\n", "\0", f"My title\n{OURS}"),
        OURS + OURS.partition("\n")[2],
        OURS.replace("\n", ",mine\n"),
    ],
)
def test_a_users_file_with_the_name_of_a_table_stays(bdc, refused, tmp_path, text):
    (table := tmp_path / "bounds_1.0.csv").write_text(text)
    refused("is not a table that this command wrote", "certify", 1, "--output", tmp_path)
    assert table.read_text() == text
    table.write_text(OURS)
    assert bdc("certify", 1, "--output", tmp_path).status == 0


def test_the_tables_of_earlier_releases_are_ours():
    tables = [*(ROOT / "tests" / "formats" / "4").glob("*.csv")]
    assert [*map(require_own_table, tables)] == [None] * 5
