"""What one file states: whatever parses as a certificate or a table, under any name."""

import re
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from bdc_capacity.audit import column_names as names
from bdc_capacity.audit.by_products import is_by_product, is_input
from bdc_capacity.audit.parquet_sheet import parquet_sheet
from bdc_capacity.audit.rows import claim_columns, require_format
from bdc_capacity.audit.sheets import Sheet, is_number, text_sheets
from bdc_capacity.errors import BdcError, require
from bdc_capacity.numerics.record import NEWEST_FORMAT, Record, spelling
from bdc_capacity.proof import kinds
from bdc_capacity.proof.deletion_rows import AT_D
from bdc_capacity.proof.rows import Row
from bdc_capacity.store.archive import ZIP, parse_json, zip_fields
from bdc_capacity.store.captions import without_captions
from bdc_capacity.store.files import own_stream, read_text, require_writable
from bdc_capacity.store.tables import COLUMNS

# A file with such a name is meant to be read, so one that cannot be is damaged, and not foreign.
DATA_SUFFIXES = (".csv", ".json", ".npz", ".parquet")
WHOLE = ""


@dataclass
class Statement:
    """A certificate or rows with bounds, and the parts of the file that were not read."""

    certificate: Record | None = None
    rows: list[Row] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)  # each by a phrase, or as the WHOLE file
    is_claimless: bool = False  # a by-product, an input of ours, or an empty file
    has_comments: bool = False

    def skip(self, what: str, name: str, *values: str) -> None:
        """A column or a key that means nothing here. It fails if it has numbers for a bound."""
        word = names.plain(name)
        is_d = re.findall("[a-z]+", word) == ["d"]  # with a unit or a sign, as in `d (%)`
        is_claim = (is_d or names.names_a_bound(word)) and any(map(is_number, values))
        require(
            word not in claim_columns() and not is_claim,
            f"{what} {name!r} reads as part of a claim, which cannot be checked here;"
            " the names that can are d, lower, upper and the others of docs/reference/formats.md",
        )
        self.skipped.append(f"{what} {name!r}")


def _add_sheet(statement: Statement, sheet: Sheet) -> None:
    columns = names.column_names(sheet.headings)
    require(sheet.rows, "a table has headings but no rows; is it cut off?")
    for number, fields in enumerate(sheet.rows, len(statement.rows) + 1):
        counts = f"wrong number of fields: {len(fields)} fields under {len(columns)} headings"
        require(len(fields) == len(columns), f"row {number} has the {counts}")
        statement.rows.append(dict(zip(columns, fields, strict=True)))
    row_kinds = [*map(kinds.row_kind, statement.rows[-len(sheet.rows) :])]
    for heading, column, *values in zip(sheet.headings, columns, *sheet.rows, strict=True):
        if column not in claim_columns() and not names.is_known(column, values, row_kinds):
            statement.skip("column", heading, *values)
    require(kinds.BOUNDS & {*columns}, "none of its headings is a bound that can be checked")
    statement.has_comments |= sheet.has_comments


def _has_bound(value: Any) -> bool:
    """Whether a key of this JSON value, at any depth, is a bound's, or names one over a float."""
    if isinstance(value, list):
        return any(_has_bound(item) for item in value if not isinstance(item, (int, float)))
    for name, x in value.items() if isinstance(value, dict) else ():
        is_figure = isinstance(x, float) and names.names_a_bound(names.plain(name))
        if is_figure or names.plain(name) in kinds.BOUNDS or _has_bound(x):
            return True
    return False


def _add_certificate(statement: Statement, fields: dict[str, Any]) -> None:
    """A key is a label only in the very spelling that its kind declares, and with a value."""
    require(statement.certificate is None, "it holds more than one certificate")
    names.column_names(fields)  # refuses two spellings of one key
    statement.certificate, kind = Record(fields), kinds.CERTIFICATES[fields["kind"]]
    labels = {**names.ORIGIN, **kind.labels}
    for name in sorted(fields.keys() - {"format", "kind", *kind.fields}):
        if not (name in labels and re.fullmatch(labels[name], spelling(fields[name]))):
            statement.skip("key", name, spelling(fields[name]))


def _add_json(statement: Statement, value: Any) -> None:
    """An object with the kind of a certificate is one. Any other with a bound is a row."""
    if isinstance(value, list):
        for item in value:
            _add_json(statement, item)
        return
    fields = value if isinstance(value, dict) else {}
    kind = spelling(fields.get("kind"))
    if kind and "version" in fields and type(fields.get("format")) is int:
        Record(fields)  # refuses a later release's file, of whatever kind
    nested = [name for name, x in fields.items() if _has_bound(x)]
    require(not nested, f"a bound is stated inside {nested[:1]}, where it cannot be checked")
    if kind in kinds.CERTIFICATES:
        _add_certificate(statement, fields)
    elif _has_bound(fields):
        require(not kind, f"{kind!r} is not a kind of certificate")
        _add_sheet(statement, Sheet(list(fields), [list(map(spelling, fields.values()))]))
    else:
        statement.skipped.append("its other values")


def _json_values(text: str) -> list[Any]:
    """One, or an object to a line. Broken JSON is foreign, like an editor's, unless it is ours."""
    try:
        values = parse_json("[" + re.sub(r"(?<=\})(?=[ \t]*+\n\s*+\{)", ",", text) + "]")
    except BdcError:
        pairs = re.findall(r"""([\w ]++)(["']?\s*+:)?""", text)
        keys = {names.plain(key) for key, colon in pairs if colon}
        if keys & kinds.BOUNDS or re.match(r'\s*\{\s*"format"', text):
            raise
        return []
    return values if any(isinstance(x, dict | list) for x in values) else []


def _add_text(statement: Statement, text: str, suffix: str) -> None:
    may_be_json = suffix == ".json" or re.match(r'[\s\[]*\{\s*"', text)
    values = _json_values(text) if may_be_json else []
    statement.is_claimless |= all(map(is_input, values or [text]))
    sheets, rest = ([], "") if values else text_sheets(without_captions(text))
    _add_json(statement, values)
    for sheet in sheets:
        _add_sheet(statement, sheet)
    statement.skipped += ["the text outside its tables"] * bool(rest.strip())


def _add_parquet(statement: Statement, path: Path) -> None:
    sheet, attributes, other_text = parquet_sheet(path)
    if kinds.BOUNDS & set(map(names.plain, sheet.headings)):
        _add_sheet(statement, sheet)
    else:
        for heading, *values in zip(sheet.headings, *sheet.rows, strict=True):
            statement.skip("column", heading, *values)
    formats = [kinds.row_kind(row).format for row in statement.rows]
    require_format(attributes.get("format", 1), min(formats, default=NEWEST_FORMAT))
    for name, value in attributes.items():
        if not names.is_known(name, [str(value)], [AT_D]):
            statement.skip("attribute", name, str(value))
    statement.skipped += other_text


def _read(statement: Statement, path: Path) -> None:
    suffix = path.suffix.lower()
    with path.open("rb") as file:
        start = file.read(4096)
    if not start:
        is_result = path.stem in COLUMNS or "certificates" in path.parts[-3:-1]
        is_due = is_result and suffix in DATA_SUFFIXES and not own_stream(path)
        require(not is_due, "damaged or cut off: it is empty")
        statement.is_claimless = True
    elif start.startswith(ZIP):
        _add_json(statement, zip_fields(path))
    elif start.startswith(b"PAR1"):
        _add_parquet(statement, path)
    else:
        try:
            text = read_text(path)
        except BdcError:
            # Too long, or not text. Its first lines tell whether it is a certificate or a table.
            head = start.replace(b"\0", b"").decode("latin-1").rpartition("\n")[0] + "\n"
            is_due = suffix in DATA_SUFFIXES and not statement.is_claimless
            if is_due or '"kind"' in head or text_sheets(head)[0]:
                raise
        else:
            _add_text(statement, text, suffix)


def read_statement(path: Path) -> Statement:
    """Raises BdcError if the file states a bound but cannot be read in just one way."""
    statement = Statement(is_claimless=is_by_product(path))
    try:
        _read(statement, path)
    except RecursionError:
        raise BdcError("it is nested too deeply to be read") from None
    if statement.certificate or statement.rows:
        statement.is_claimless = False
        return statement
    return Statement(skipped=[WHOLE], is_claimless=statement.is_claimless)


def require_own_table(path: Path) -> None:
    """Before a command replaces a table that no flag names: it has one row of ours, and no more."""
    require_writable(path)
    if not path.is_file() or not path.stat().st_size:
        return
    with suppress(BdcError):
        rows = (found := read_statement(path)).rows
        if len(rows) == 1 and {"model", "upper_method"} & {*rows[0]} and not found.skipped:
            return
    raise BdcError(f"{path} would be replaced, and is not a table that this command wrote; move it")
