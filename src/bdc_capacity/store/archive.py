"""Versioned records of scalars and arrays, as JSON or as .npz with a JSON member. No pickle."""

import json
import math
import tokenize
import zipfile
import zlib
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from bdc_capacity.errors import BdcError, require
from bdc_capacity.numerics.machine import require_memory
from bdc_capacity.numerics.rounding import exact, exact_number
from bdc_capacity.store.files import atomic, read_text, write_text
from bdc_capacity.version import __version__

# A record is written in the oldest format that can hold it, so older releases read what they can.
# A reader takes the formats up to this one, unless it names a newer one that it understands.
COMMON_FORMAT = 3
_DAMAGE = (
    *(OSError, EOFError, ValueError, KeyError, RuntimeError, MemoryError, SyntaxError),
    *(AttributeError, zipfile.BadZipFile, zlib.error, tokenize.TokenError),
)


class Record:
    """The fields of a file. Each getter refuses a field that is missing or of the wrong type."""

    def __init__(self, fields: Any, newest: int = COMMON_FORMAT):
        require(isinstance(fields, dict) and "format" in fields, "not a file of bdc-capacity")
        require(
            fields["format"] in range(1, newest + 1),
            f"has format {fields['format']!r}, so it is from a later release;"
            f" this one reads formats up to {newest}",
        )
        self._fields = fields

    def __contains__(self, name: str) -> bool:
        return name in self._fields

    def _get(self, name: str, *kinds: type) -> Any:
        value = self._fields.get(name)
        require(type(value) in kinds, f"field {name!r} is missing or of the wrong type")
        return value

    def text(self, name: str) -> str:
        return self._get(name, str)

    def whole(self, name: str) -> int:
        return self._get(name, int)

    def number(self, name: str) -> float:
        """A float that prints as the number in the file."""
        value = self._get(name, int, float, _Spelled)
        require(abs(value) < 1e300 and math.isfinite(value), f"field {name!r} is not finite")
        same = exact_number(spelling(value)) == exact(value)
        require(same, f"field {name!r} has more digits than a float holds")
        return float(value)

    def entries(self, name: str, texts: int = 2) -> tuple[Any, ...]:
        """A list whose rows are so many texts and a number."""
        rows = self._get(name, list)
        fits = all(type(row) is list and [*map(type, row[:-1])] == [str] * texts for row in rows)
        require(fits and rows, f"field {name!r} is not a list of {texts} texts and a number")
        numbers = (Record({"format": 1, name: row[-1]}).number(name) for row in rows)
        return tuple((*row[:-1], number) for row, number in zip(rows, numbers, strict=True))

    def stored(self, name: str) -> np.ndarray:
        """An array of whatever type and shape it has."""
        value = self._get(name, list, np.ndarray, partial)
        value = value() if callable(value) else value
        try:
            return np.asarray(value)
        except ValueError:
            raise BdcError(f"field {name!r} is not an array of the right type") from None

    def array(self, name: str, dtype: type = np.float64, dimensions: int = 1) -> np.ndarray:
        try:
            array: np.ndarray = self.stored(name).astype(dtype, casting="safe", copy=False)
        except TypeError:
            raise BdcError(f"field {name!r} is not an array of the right type") from None
        require(array.ndim == dimensions, f"field {name!r} has the wrong shape")
        require(np.isfinite(array).all(), f"field {name!r} is not finite")
        return array


def write_record(path: Path, kind: str, **fields: Any) -> None:
    """Write JSON, unless the name ends in .npz. Equal fields give equal bytes."""
    fields = {"format": 1, "kind": kind, "version": __version__, **fields}
    arrays = {name: value for name, value in fields.items() if isinstance(value, np.ndarray)}
    if path.suffix != ".npz":
        fields |= {name: value.tolist() for name, value in arrays.items()}
        lines = [f" {json.dumps(name)}: {json.dumps(value)}" for name, value in fields.items()]
        write_text(path, "{\n" + ",\n".join(lines) + "\n}\n")
        return
    scalars = {name: value for name, value in fields.items() if name not in arrays}
    with atomic(path) as file, zipfile.ZipFile(file, "w") as archive:
        archive.writestr(zipfile.ZipInfo("fields.json"), json.dumps(scalars))
        for name, array in arrays.items():
            with archive.open(zipfile.ZipInfo(f"{name}.npy"), "w", force_zip64=True) as member:
                np.lib.format.write_array(member, array, allow_pickle=False)


class _Spelled(float):
    """A number from JSON that remembers its digits."""

    def __init__(self, digits: str):
        self.digits = digits


def _once_each(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Readers disagree on which of two equal keys counts, so neither does."""
    for name, count in Counter(name for name, _ in pairs).most_common(1):
        require(count == 1, f"key {name!r} is repeated")
    return dict(pairs)


@contextmanager
def _damage_reported() -> Iterator[None]:
    try:
        yield
    except BdcError:
        raise
    except (FileNotFoundError, IsADirectoryError, PermissionError) as error:
        raise BdcError(f"it cannot be read: {error.strerror}") from None
    except _DAMAGE as error:
        raise BdcError(f"damaged or cut off ({' '.join(str(error).split())[:100]})") from None


def parse_json(text: str | bytes) -> Any:
    """JSON without repeated keys. `spelling` gives a number's digits back."""
    with _damage_reported():
        return json.loads(text, object_pairs_hook=_once_each, parse_float=_Spelled)


def spelling(value: Any) -> str:
    """A value from `parse_json` as a person reads it in the file."""
    return value.digits if isinstance(value, _Spelled) else "" if value is None else str(value)


def _read_array(path: Path, member: zipfile.ZipInfo) -> np.ndarray:
    require_memory("reading it", member.file_size / 1e6)
    with _damage_reported(), zipfile.ZipFile(path) as archive, archive.open(member) as file:
        array = np.lib.format.read_array(file, allow_pickle=False)
        file.read()  # the checksum is compared at the member's end
    return array


def zip_fields(path: Path) -> dict[str, Any] | None:
    """The fields of a zip, or None if it is not ours. An array is a function that reads it."""
    with _damage_reported(), zipfile.ZipFile(path) as archive:
        members = _once_each([(each.filename, each) for each in archive.infolist()])
        if "fields.json" not in members:
            return None
        require_memory("reading it", members.pop("fields.json").file_size / 1e5)
        pairs = list(parse_json(archive.read("fields.json")).items())
    pairs += [
        (name.removesuffix(".npy"), partial(_read_array, path, members[name])) for name in members
    ]
    return _once_each(pairs)


def is_zip(path: Path) -> bool:
    with _damage_reported(), path.open("rb") as file:
        return file.read(4) == b"PK\3\4"


def read_record(path: Path, newest: int = COMMON_FORMAT) -> Record:
    """Read either form, whatever the file is called. The caller names the file in any error."""
    return Record(zip_fields(path) if is_zip(path) else parse_json(read_text(path)), newest)
