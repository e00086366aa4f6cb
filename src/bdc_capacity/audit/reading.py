"""What one file states, judged by its content. What it cannot read it names, or refuses."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from bdc_capacity.audit import claimless, kinds
from bdc_capacity.audit import column_names as names
from bdc_capacity.audit.comparison import Row
from bdc_capacity.audit.family import CertificateKind
from bdc_capacity.audit.labels import ORIGIN, is_label, label_forms
from bdc_capacity.audit.own_logs import is_own_log
from bdc_capacity.errors import BdcError, require
from bdc_capacity.numerics.rounding import exact_number
from bdc_capacity.store.archive import Record, is_zip, parse_json, spelling, zip_fields
from bdc_capacity.store.files import own_stream, read_text
from bdc_capacity.store.parquet_sheet import parquet_sheet
from bdc_capacity.store.sheets import Fields, Sheet, text_sheets
from bdc_capacity.store.tables import COLUMNS

# A file with such a name is meant to be read, so one that cannot be is damaged, and not foreign.
DATA_SUFFIXES = (".csv", ".json", ".npz", ".parquet")
APPLE_DOUBLE = b"\0\5\26\7"  # the start of a ._ file of macOS
WHOLE = ""


@dataclass
class Statement:
    """A certificate or rows with bounds, and the parts of the file that were passed over."""

    certificate: Record | None = None
    rows: list[Row] = field(default_factory=list)
    # Each part that is not proved, or the WHOLE file, and whether it may hold a number.
    skipped: dict[str, bool] = field(default_factory=dict)
    is_claimless: bool = False  # one of our own files that states no bound
    has_comments: bool = False  # in LaTeX, which does not print them

    def skip(self, part: str, text: object) -> None:
        self.skipped[part] = self.skipped.get(part, False) or bool(re.search(r"\d", str(text)))


def _is_number(text: str) -> bool:
    return exact_number(text.replace(",", ".")) is not None


def _has_decimals(texts: list[str]) -> bool:
    return any(re.fullmatch(r"\D{0,12}\d*[.,]\d+([eE][+-]?\d+)?\D{0,12}", text) for text in texts)


def _is_header(line: Fields, following: Fields, delimiter: str) -> bool:
    words = set(map(names.plain, line))
    if len(line) < 2 or not words & kinds.bound_columns():
        return False
    over_numbers = any(map(_is_number, following))
    if delimiter == " ":
        return (
            over_numbers and bool(words & kinds.subject_columns()) and len(line) == len(following)
        )
    if words & kinds.subject_columns():
        return over_numbers or all(len(word) < 20 for word in words)
    return over_numbers and not any(map(_is_number, line))


def _looks_like_a_header(line: Fields, following: Fields, delimiter: str) -> bool:
    """Of a table of bounds, under headings that mean nothing here."""
    hints = any(names.hints_at_a_bound(names.plain(text)) and len(text) < 60 for text in line)
    numbers = sum(map(_is_number, following))
    if len(line) < 2 or any(map(_is_number, line)) or not (hints and _has_decimals(following)):
        return False
    return 2 * numbers >= len(following) > 1 and (len(line) == len(following) or delimiter == " ")


def _unknown(what: str, name: str) -> str:
    return (
        f"{what} {name!r} reads as part of a claim, which cannot be checked here;"
        " the names that can are d, lower, upper and the others of docs/reference/formats.md"
    )


def _name_unknown(
    statement: Statement, what: str, name: str, values: list[str], is_named_as_label: bool
) -> None:
    """Name a column or key that means nothing here, unless it could be taken for a bound."""
    word = names.plain(name)
    hints = not is_named_as_label and names.hints_at_a_bound(word)
    misleading = (hints or names.hints_at_d(word)) and any(map(_is_number, values))
    require(word not in kinds.claim_columns() and not misleading, _unknown(what, name))
    statement.skip(f"{what} {name!r}", values)


def _pass_over(
    statement: Statement, what: str, name: str, values: list[str], labels: dict[str, str]
) -> None:
    """In silence only if it is a label."""
    if not is_label(word := names.plain(name), values, labels):
        _name_unknown(statement, what, name, values, word in labels)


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
        checked, labels = kinds.claim_columns() | kind.columns, label_forms({*columns}, kind.labels)
        for index, column in enumerate(columns):
            if column not in checked:
                values = [fields[index] for fields in rows]
                _pass_over(statement, "column", sheet.headings[index], values, labels)


def _has_bound(value: Any) -> bool:
    """Whether a key of this JSON value, at any depth, names a bound or seems to."""
    if isinstance(value, dict):
        hints = (x for name, x in value.items() if names.hints_at_a_bound(names.plain(name)))
        named = kinds.bound_columns() & set(map(names.plain, value))
        return (
            bool(named) or any(isinstance(x, float) for x in hints) or _has_bound([*value.values()])
        )
    return isinstance(value, list) and any(map(_has_bound, value))


def _add_certificate(statement: Statement, fields: dict[str, Any], kind: CertificateKind) -> None:
    """A key is a label only in the very spelling that this kind declares, and with a value."""
    require(statement.certificate is None, "it holds more than one certificate")
    names.column_names(fields)  # refuses two spellings of one key
    statement.certificate = Record(fields, kinds.newest_format())
    labels = {**ORIGIN, **kind.labels}
    for name in sorted(fields.keys() - {"format", "kind", *kind.fields}):
        value = spelling(fields[name])
        if not (name in labels and re.fullmatch(labels[name], value)):
            _name_unknown(statement, "key", name, [value], name in labels)


def _add_object(statement: Statement, fields: dict[str, Any]) -> None:
    """An object with the kind of a certificate is one. Any other with a bound is a row."""
    if {"kind", "version"} <= fields.keys() and type(fields.get("format")) is int:
        Record(fields, kinds.newest_format())  # refuses a later release's file, of whatever kind
    nested = [name for name, value in fields.items() if _has_bound(value)]
    require(not nested, f"a bound is stated inside {nested[:1]}, where it cannot be checked")
    if known := kinds.certificate_kinds().get(kind := spelling(fields.get("kind"))):
        _add_certificate(statement, fields, known)
    elif _has_bound(fields):
        require(not kind, f"{kind!r} is not a kind of certificate")
        _add_sheet(statement, Sheet(list(fields), [list(map(spelling, fields.values()))]))
    else:
        statement.skip(f"the object with the keys {', '.join(fields)[:80]}", fields)


def _add_json(statement: Statement, value: Any) -> None:
    if isinstance(value, dict):
        _add_object(statement, value)
    elif isinstance(value, list):
        for item in value:
            _add_json(statement, item)
    else:
        statement.skip("the values outside its objects", value)


def _add_json_text(statement: Statement, texts: list[str]) -> None:
    """JSON that does not parse is foreign, like an editor's, unless it has a word of ours."""
    try:
        values = list(map(parse_json, texts))
    except BdcError:
        keys = re.findall(r"""([\w ]++)(["']?\s*+:)?""", "\n".join(texts))
        words = {names.plain(key) for key, colon in keys if colon}
        if words & kinds.bound_columns() or re.match(r'\s*\{\s*"format"', texts[0]):
            raise
        statement.skip(WHOLE, texts)
    else:
        _add_json(statement, values)


def _add_text(statement: Statement, text: str, meant_as_json: bool) -> None:
    lines = [line.strip() for line in text.split("\n") if line.strip()]
    if lines and all(line.startswith('{"') and line.endswith("}") for line in lines):
        return _add_json_text(statement, lines)
    if "".join(text[:1000].split()).startswith(('{"', '[{"')):
        return _add_json_text(statement, [text])
    found = text_sheets(text, _is_header)
    if meant_as_json and not found.sheets:
        _add_json_text(statement, [text])
    widths = {len(sheet.headings) for sheet in found.sheets}
    for line in found.outside:
        stray = len(line) in widths and (_is_number(line[0]) or _has_decimals(line[1:]))
        require(not stray, f"the row {line} stands outside its table, or above its headings")
    for sheet in found.sheets:
        _add_sheet(statement, sheet)
    require(
        not found.may_be_cut,
        "its last line does not end in a newline, so it may be cut off; if it is whole, add one",
    )
    for sheet in text_sheets(found.rest, _looks_like_a_header).sheets:
        hint = next(x for x in sheet.headings if names.hints_at_a_bound(names.plain(x)))
        raise BdcError(_unknown("column", hint))
    if found.sheets:
        statement.has_comments = found.has_comments
    if found.rest.strip():
        statement.skip("the text outside its tables", found.rest)
    return None


def _add_parquet(statement: Statement, path: Path) -> None:
    sheet, notes, other_text = parquet_sheet(path)
    stated, labels = notes.get("format", 1), label_forms(set(), {})
    kinds.require_format(stated, max(kind.format for kind in kinds.row_kinds()))
    if kinds.bound_columns() & set(map(names.plain, sheet.headings)):
        _add_sheet(statement, sheet)
    for row in statement.rows:
        kinds.require_format(stated, kinds.row_kind(row).format)
    for index, name in enumerate(sheet.headings) if not statement.rows else ():
        _pass_over(statement, "column", name, [row[index] for row in sheet.rows], labels)
    for name, value in notes.items():
        _pass_over(statement, "attribute", str(name), [str(value)], labels)
    for where, text in other_text.items():
        statement.skip(where, text)


def _is_named_as_a_result(path: Path) -> bool:
    tables = [*COLUMNS, *(Path(x).stem for each in kinds.FAMILIES for x in each.shipped_tables)]
    ours = path.stem in tables or "certificates" in (path.parent.name, path.parent.parent.name)
    return ours and path.suffix in DATA_SUFFIXES and not own_stream(path)


def _read(statement: Statement, path: Path) -> None:
    suffix = path.suffix.lower()
    with path.open("rb") as file:
        start = file.read(4096)
        file.seek(max(0, path.stat().st_size - 2**16))
        end = file.read()
    require(start or not _is_named_as_a_result(path), "damaged or cut off: it is empty")
    if start.startswith(APPLE_DOUBLE):
        statement.skip(WHOLE, "")
    elif claimless.is_own_picture(start, end) or claimless.is_finders(path.name, start):
        statement.is_claimless = True
    elif is_zip(path):
        fields = zip_fields(path)
        statement.is_claimless = claimless.is_checkpoint(fields or {})
        _add_json(statement, fields or 0)
    elif start.startswith(b"PAR1"):
        _add_parquet(statement, path)
    else:
        try:
            text = read_text(path)
        except BdcError:
            # Too long, or not text. Its first lines tell whether it was meant to state bounds.
            head = start.replace(b"\0", b"").decode("latin-1").rpartition("\n")[0] + "\n"
            if suffix in DATA_SUFFIXES or '"kind"' in head or text_sheets(head, _is_header).sheets:
                raise
            statement.skip(WHOLE, 0)
        else:
            statement.is_claimless = claimless.is_own_text(text) or is_own_log(path.read_bytes())
            if not statement.is_claimless:
                _add_text(statement, text, suffix == ".json")


def read_statement(path: Path) -> Statement:
    """Raises BdcError if the file may state a bound but cannot be read in just one way."""
    try:
        _read(statement := Statement(), path)
    except RecursionError:
        raise BdcError("it is nested too deeply to be read") from None
    if not statement.certificate and not statement.rows:
        statement.skipped = {WHOLE: any(statement.skipped.values())}
    return statement
