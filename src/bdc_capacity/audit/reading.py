"""What one file states, judged by its content. What it cannot read it names, or refuses."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from bdc_capacity.audit import column_names as names
from bdc_capacity.audit.certificate import KINDS
from bdc_capacity.errors import BdcError, require
from bdc_capacity.numerics.rounding import exact_number
from bdc_capacity.store.archive import Record, is_zip, parse_json, spelling, zip_fields
from bdc_capacity.store.files import read_text
from bdc_capacity.store.sheets import Fields, Sheet, parquet_sheet, text_sheets

Row = dict[str, str]
# A file with such a name is meant to be read, so one that cannot be is damaged, and not foreign.
DATA_SUFFIXES = (".csv", ".json", ".npz", ".parquet")


@dataclass
class Statement:
    """A certificate or rows with bounds, and the parts of the file that were passed over."""

    certificate: Record | None = None
    rows: list[Row] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)


def _is_number(text: str) -> bool:
    return exact_number(text.replace(",", ".")) is not None


def _is_header(line: Fields, following: Fields, delimiter: str) -> bool:
    words = set(map(names.plain, line))
    if len(line) < 2 or not words & names.BOUNDS:
        return False
    over_numbers = any(map(_is_number, following))
    if delimiter == " ":
        return over_numbers and bool(words & names.SUBJECTS) and len(line) == len(following)
    if words & names.SUBJECTS:
        return over_numbers or all(len(word) < 20 for word in words)
    return over_numbers and not any(map(_is_number, line))


def _pass_over(statement: Statement, what: str, name: str, values: list[str]) -> None:
    """Name a column or key that means nothing here, unless it could be taken for a bound."""
    word = names.plain(name)
    if word not in names.LABELS:
        misleading = word in names.CHECKED or names.hints_at_a_bound(word)
        require(
            word not in names.CHECKED and not (misleading and any(map(_is_number, values))),
            f"{what} {name!r} reads as part of a claim, which cannot be checked here",
        )
        statement.skipped.append(f"{what} {name!r}")


def _add_sheet(statement: Statement, sheet: Sheet) -> None:
    columns = names.column_names(sheet.headings)
    require(sheet.rows, "damaged or cut off: a table has no rows")
    for number, row in enumerate(sheet.rows, len(statement.rows) + 1):
        require(len(row) == len(columns), f"row {number} has the wrong number of fields")
        statement.rows.append(dict(zip(columns, row, strict=True)))
    for index, column in enumerate(columns):
        if column not in names.CHECKED:
            values = [row[index] for row in sheet.rows]
            _pass_over(statement, "column", sheet.headings[index], values)


def _has_bound(value: Any) -> bool:
    """Whether a key of this JSON value, at any depth, names a bound."""
    if isinstance(value, dict):
        return bool(names.BOUNDS & set(map(names.plain, value))) or _has_bound([*value.values()])
    return isinstance(value, list) and any(map(_has_bound, value))


def _add_object(statement: Statement, fields: dict[str, Any]) -> None:
    """An object with the kind of a certificate is one. Any other with a bound is a row."""
    nested = [name for name, value in fields.items() if _has_bound(value)]
    require(not nested, f"a bound is stated inside {nested[:1]}, where it cannot be checked")
    if (kind := spelling(fields.get("kind"))) in KINDS:
        names.column_names(fields)
        require(statement.certificate is None, "it holds more than one certificate")
        statement.certificate = Record(fields)
        for name in sorted(fields.keys() - KINDS[kind].fields.split()):
            _pass_over(statement, "key", name, [spelling(fields[name])])
    elif _has_bound(fields):
        require(not kind, f"{kind!r} is not a kind of certificate")
        _add_sheet(statement, Sheet(list(fields), [list(map(spelling, fields.values()))]))


def _add_json(statement: Statement, value: Any) -> None:
    if isinstance(value, dict):
        _add_object(statement, value)
    elif isinstance(value, list):
        for item in value:
            _add_json(statement, item)


def _add_text(statement: Statement, text: str, meant_as_json: bool) -> None:
    lines = [line.strip() for line in text.split("\n") if line.strip()]
    if lines and all(line.startswith('{"') and line.endswith("}") for line in lines):
        return _add_json(statement, list(map(parse_json, lines)))
    if "".join(text[:1000].split()).startswith(('{"', '[{"')):
        return _add_json(statement, parse_json(text))
    sheets, outside = text_sheets(text, _is_header)
    if meant_as_json and not sheets:
        return _add_json(statement, parse_json(text))
    for sheet in sheets:
        _add_sheet(statement, sheet)
    widths = {len(sheet.headings) for sheet in sheets}
    stray = [line for line in outside if len(line) in widths and _is_number(line[0])]
    require(not stray, f"the row {stray[:1]} stands outside its table")
    statement.skipped += ["the text outside its tables"] if outside else []


def read_statement(path: Path) -> Statement:
    """Raises BdcError if the file may state a bound but cannot be read in just one way."""
    statement, suffix = Statement(), path.suffix.lower()
    with path.open("rb") as file:
        start = file.read(4096)
    require(start or suffix not in DATA_SUFFIXES, "damaged or cut off: it is empty")
    if is_zip(path):
        _add_json(statement, zip_fields(path))
    elif start.startswith(b"PAR1"):
        sheet = parquet_sheet(path)
        if names.BOUNDS & set(map(names.plain, sheet.headings)):
            _add_sheet(statement, sheet)
    else:
        try:
            text = read_text(path)
        except BdcError:
            # Too long, or not text. Its first lines tell whether it was meant to state bounds.
            head = start.replace(b"\0", b"").decode("latin-1").rpartition("\n")[0] + "\n"
            if suffix in DATA_SUFFIXES or '"kind"' in head or text_sheets(head, _is_header)[0]:
                raise
        else:
            _add_text(statement, text, suffix == ".json")
    return statement
