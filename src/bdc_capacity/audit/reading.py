"""What one file states: whatever parses as a certificate or a table, under any name."""

import re
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from bdc_capacity.audit import column_names as names
from bdc_capacity.audit.by_products import is_by_product, is_input
from bdc_capacity.audit.parquet_sheet import parquet_sheet
from bdc_capacity.audit.rows import checked_columns, claim_columns, require_format
from bdc_capacity.audit.sheets import Fields, Sheet, text_sheets
from bdc_capacity.errors import BdcError, require
from bdc_capacity.numerics.record import NEWEST_FORMAT, Record, spelling
from bdc_capacity.numerics.rounding import exact_number
from bdc_capacity.proof import kinds
from bdc_capacity.proof.claims import CertificateKind
from bdc_capacity.proof.rows import Row
from bdc_capacity.store.archive import is_zip, parse_json, zip_fields
from bdc_capacity.store.files import own_stream, read_text, require_writable
from bdc_capacity.store.tables import COLUMNS

# A file with such a name is meant to be read, so one that cannot be is damaged, and not foreign.
DATA_SUFFIXES = (".csv", ".json", ".npz", ".parquet")
WHOLE = ""
LONGEST_COLUMN = 20  # letters; a longer field is prose


@dataclass
class Statement:
    """A certificate or rows with bounds, and the parts of the file that were not read."""

    certificate: Record | None = None
    rows: list[Row] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)  # each by a phrase, or as the WHOLE file
    is_claimless: bool = False  # a by-product, an input of ours, or an empty file
    has_comments: bool = False  # in LaTeX, which does not print them


def _is_number(text: str) -> bool:
    return exact_number(text.replace(",", ".")) is not None


def _has_decimals(texts: list[str]) -> bool:
    return any(re.fullmatch(r"\D{0,12}\d*[.,]\d+([eE][+-]?\d+)?\D{0,12}", text) for text in texts)


def _is_header(line: Fields, below: Fields, delimiter: str) -> bool:
    """Headings name a bound, and stand over figures. A list of our own columns needs no figure."""
    words = set(map(names.plain, line)) if len(line) > 1 else set()
    if not any(map(names.names_a_bound, words)):
        return False
    numbers, is_plain = sum(map(_is_number, below)), not any(map(_is_number, line))
    is_spaced, is_aligned = delimiter == " ", len(line) == len(below)
    if words & kinds.BOUNDS and words & kinds.SUBJECTS and (is_aligned or not is_spaced):
        return numbers > 0 or (not is_spaced and all(len(word) < LONGEST_COLUMN for word in words))
    if words & kinds.BOUNDS and not is_spaced:
        return is_plain and numbers > 0
    is_figures = _has_decimals(below) and 2 * numbers >= len(below) > 1
    return is_plain and is_figures and (is_aligned or is_spaced)


def _name_unknown(statement: Statement, what: str, name: str, values: list[str]) -> None:
    """Name a column or a key that means nothing here. It fails if it has numbers for a bound."""
    word = names.plain(name)
    is_d = re.findall("[a-z]+", word) == ["d"]  # with a unit or a sign, as in `d (%)`
    is_claim = is_d or names.names_a_bound(word)
    require(
        word not in claim_columns() and not (is_claim and any(map(_is_number, values))),
        f"{what} {name!r} reads as part of a claim, which cannot be checked here;"
        " the names that can are d, lower, upper and the others of docs/reference/formats.md",
    )
    statement.skipped.append(f"{what} {name!r}")


def _add_sheet(statement: Statement, sheet: Sheet) -> None:
    columns = names.column_names(sheet.headings)
    require(sheet.rows, "a table has headings but no rows; is it cut off?")
    by_quantity: dict[str, list[Fields]] = {}
    for number, fields in enumerate(sheet.rows, len(statement.rows) + 1):
        counts = f"{len(fields)} fields under {len(columns)} headings"
        require(
            len(fields) == len(columns), f"row {number} has the wrong number of fields: {counts}"
        )
        statement.rows.append(row := dict(zip(columns, fields, strict=True)))
        by_quantity.setdefault(row.get("quantity", ""), []).append(fields)
    for rows in by_quantity.values():
        kind = kinds.row_kind(dict(zip(columns, rows[0], strict=True)))
        checked, labels = (
            claim_columns() | checked_columns(kind),
            names.shared_labels() | {**kind.labels},
        )
        for index, column in enumerate(columns):
            values = [fields[index] for fields in rows]
            if column not in checked and not names.is_label(column, values, labels):
                _name_unknown(statement, "column", sheet.headings[index], values)
    require(
        kinds.BOUNDS.intersection(columns), "none of its headings is a bound that can be checked"
    )


def _has_bound(value: Any) -> bool:
    """Whether a key of this JSON value, at any depth, is a bound's, or names one over a float."""
    if isinstance(value, list):
        return any(_has_bound(item) for item in value if not isinstance(item, (int, float)))
    pairs = value.items() if isinstance(value, dict) else ()
    return any(
        word in kinds.BOUNDS
        or (isinstance(x, float) and names.names_a_bound(word))
        or _has_bound(x)
        for word, x in ((names.plain(name), x) for name, x in pairs)
    )


def _add_certificate(statement: Statement, fields: dict[str, Any], kind: CertificateKind) -> None:
    """A key is a label only in the very spelling that this kind declares, and with a value."""
    require(statement.certificate is None, "it holds more than one certificate")
    names.column_names(fields)  # refuses two spellings of one key
    statement.certificate = Record(fields)
    labels = {**names.ORIGIN, **kind.labels}
    for name in sorted(fields.keys() - {"format", "kind", *kind.fields}):
        value = spelling(fields[name])
        if not (name in labels and re.fullmatch(labels[name], value)):
            _name_unknown(statement, "key", name, [value])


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
        _add_certificate(statement, fields, kinds.CERTIFICATES[kind])
    elif _has_bound(fields):
        require(not kind, f"{kind!r} is not a kind of certificate")
        _add_sheet(statement, Sheet(list(fields), [list(map(spelling, fields.values()))]))
    else:
        statement.skipped.append("its other values")


def _add_json_text(statement: Statement, texts: list[str]) -> None:
    """JSON that does not parse is foreign, like an editor's, unless it has a key of ours."""
    try:
        values = list(map(parse_json, texts))
    except BdcError:
        pairs = re.findall(r"""([\w ]++)(["']?\s*+:)?""", "\n".join(texts))
        keys = {names.plain(key) for key, colon in pairs if colon}
        if keys & kinds.BOUNDS or re.match(r'\s*\{\s*"format"', texts[0]):
            raise
        return
    statement.is_claimless |= all(isinstance(x, dict) and is_input(x) for x in values)
    _add_json(statement, values)


def _add_text(statement: Statement, text: str, meant_as_json: bool) -> None:
    lines = [line.strip() for line in text.split("\n") if line.strip()]
    if lines and all(line.startswith('{"') and line.endswith("}") for line in lines):
        return _add_json_text(statement, lines)
    if "".join(text[:1000].split()).startswith(('{"', '[{"')):
        return _add_json_text(statement, [text])
    found = text_sheets(text, _is_header)
    if meant_as_json and not found.sheets:
        return _add_json_text(statement, [text])
    widths = {len(sheet.headings) for sheet in found.sheets}
    for line in found.outside:
        stray = len(line) in widths and (_is_number(line[0]) or _has_decimals(line[1:]))
        require(not stray, f"the row {line} stands outside its table, or above its headings")
    for sheet in found.sheets:
        _add_sheet(statement, sheet)
    cut = "its last line does not end in a newline, so it may be cut off; if it is whole, add one"
    require(not found.may_be_cut, cut)
    statement.has_comments = found.has_comments
    statement.skipped += ["the text outside its tables"] * bool(found.rest.strip())
    return None


def _add_parquet(statement: Statement, path: Path) -> None:
    sheet, notes, other_text = parquet_sheet(path)
    require_format(stated := notes.get("format", 1), NEWEST_FORMAT)
    if kinds.BOUNDS & set(map(names.plain, sheet.headings)):
        _add_sheet(statement, sheet)
    for row in statement.rows:
        require_format(stated, kinds.row_kind(row).format)
    for index, name in enumerate(sheet.headings) if not statement.rows else ():
        _name_unknown(statement, "column", name, [row[index] for row in sheet.rows])
    for name, value in notes.items():
        if not names.is_label(str(name), [str(value)], names.shared_labels()):
            _name_unknown(statement, "attribute", str(name), [str(value)])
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
    elif is_zip(path):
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
            if is_due or '"kind"' in head or text_sheets(head, _is_header).sheets:
                raise
        else:
            statement.is_claimless |= is_input(text)
            _add_text(statement, text, suffix == ".json")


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
        found = read_statement(path)
        if (
            len(found.rows) == 1
            and not found.skipped
            and {"model", "upper_method"} & {*found.rows[0]}
        ):
            return
    raise BdcError(f"{path} would be replaced, and is not a table that this command wrote; move it")
