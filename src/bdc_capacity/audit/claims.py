"""The claims of some files of certificates."""

from collections.abc import Iterable
from pathlib import Path

from bdc_capacity.errors import naming
from bdc_capacity.proof.claims import Claims
from bdc_capacity.proof.kinds import claims_of
from bdc_capacity.store.archive import read_record


def read_claims(paths: Iterable[Path]) -> Claims:
    claims = []
    for path in paths:
        with naming(path):
            claims += claims_of(read_record(path), str(path))
    return Claims(claims)
