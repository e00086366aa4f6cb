"""Versioned records of scalars and arrays, as JSON or as .npz with a JSON member. No pickle."""

import json
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from bdc_capacity.errors import BdcError, once_each
from bdc_capacity.numerics.machine import require_memory
from bdc_capacity.numerics.record import NEWEST_FORMAT, Record, Spelled
from bdc_capacity.store.files import atomic, read_text, write_text
from bdc_capacity.version import __version__

ZIP = b"PK\3\4"  # how such a file begins


def write_record(path: Path, kind: str, **fields: Any) -> None:
    """Write JSON, unless the name ends in .npz. Equal fields give equal bytes.

    A kind that is younger than format 1 gives its `format` among the fields.
    """
    summary = {name: x for name, x in fields.items() if isinstance(x, int | float)}
    fields = {"format": 1, "kind": kind, "version": __version__, **fields}
    arrays = {name: value for name, value in fields.items() if isinstance(value, np.ndarray)}
    if path.suffix != ".npz":
        fields |= {name: value.tolist() for name, value in arrays.items()}
        lines = [f" {json.dumps(name)}: {json.dumps(value)}" for name, value in fields.items()]
        write_text(path, "{\n" + ",\n".join(lines) + "\n}\n", **summary)
        return
    scalars = {name: value for name, value in fields.items() if name not in arrays}
    with atomic(path, **summary) as file, zipfile.ZipFile(file, "w") as archive:
        archive.writestr(zipfile.ZipInfo("fields.json"), json.dumps(scalars))
        for name, array in arrays.items():
            with archive.open(zipfile.ZipInfo(f"{name}.npy"), "w", force_zip64=True) as member:
                np.lib.format.write_array(member, array, allow_pickle=False)


@contextmanager
def damage_reported() -> Iterator[None]:
    """Around a library's parser, which may raise anything on a damaged file."""
    try:
        yield
    except BdcError:
        raise
    except (FileNotFoundError, IsADirectoryError, PermissionError) as error:
        raise BdcError(f"it cannot be read: {error.strerror}") from None
    except Exception as error:
        raise BdcError(f"damaged or cut off ({' '.join(str(error).split())[:100]})") from None


def parse_json(text: str | bytes) -> Any:
    """JSON without repeated keys, whose numbers remember their digits."""
    with damage_reported():
        return json.loads(text, object_pairs_hook=once_each, parse_float=Spelled)


def _read_array(path: Path, member: zipfile.ZipInfo) -> np.ndarray:
    require_memory("reading it", member.file_size / 1e6)
    with damage_reported(), zipfile.ZipFile(path) as archive, archive.open(member) as file:
        array = np.lib.format.read_array(file, allow_pickle=False)
        file.read()  # the checksum is compared at the member's end
    return array


def zip_fields(path: Path) -> dict[str, Any] | None:
    """The fields of a zip, or None if it is not ours. An array is a function that reads it."""
    with damage_reported(), zipfile.ZipFile(path) as archive:
        members = once_each((each.filename, each) for each in archive.infolist())
        if "fields.json" not in members:
            return None
        require_memory("reading it", members.pop("fields.json").file_size / 1e5)
        arrays = ((x.removesuffix(".npy"), partial(_read_array, path, members[x])) for x in members)
        return once_each([*parse_json(archive.read("fields.json")).items(), *arrays])


def read_record(path: Path, newest: int = NEWEST_FORMAT) -> Record:
    """Read either form, whatever the file is called. The caller names the file in any error."""
    with damage_reported(), path.open("rb") as file:
        is_zip = file.read(len(ZIP)) == ZIP
    return Record(zip_fields(path) if is_zip else parse_json(read_text(path)), newest)
