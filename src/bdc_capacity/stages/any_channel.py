"""The jobs of the two bounds on any channel."""

import logging
from pathlib import Path
from typing import Any, NamedTuple

from bdc_capacity.audit.any_channel import FORMAT, channel_fields
from bdc_capacity.numerics.fingerprint import code_hash
from bdc_capacity.proof.any_channel.channel import Channel
from bdc_capacity.proof.any_channel.lower import source_lower
from bdc_capacity.proof.any_channel.upper import channel_upper
from bdc_capacity.solvers.any_channel.code_fit import fit_code
from bdc_capacity.solvers.any_channel.code_sizes import code_sizes, wanted_cut
from bdc_capacity.solvers.any_channel.cost import Budget, budget
from bdc_capacity.solvers.any_channel.source_fit import fit_source
from bdc_capacity.solvers.any_channel.source_sizes import deepened, first_source
from bdc_capacity.solvers.any_channel.symmetries import find_symmetries
from bdc_capacity.store.archive import write_record
from bdc_capacity.store.files import require_writable

log = logging.getLogger(__name__)
DIGITS, MOST_SOURCE_ITERATIONS = 7, 50


def _write(path: Path, channel: Channel, cut: int, witness: NamedTuple, **claim: float) -> None:
    fields = channel_fields(channel) | claim | {"cut": cut} | witness._asdict()
    code = code_hash("stages.any_channel")
    write_record(path, f"any_channel_{next(iter(claim))}", format=FORMAT, code=code, **fields)


def _upper(channel: Channel, given: Budget, threads: int, certificate: Path) -> None:
    cut, code, fit_window, iterations = code_sizes(
        channel, find_symmetries(channel.strings()), given
    )
    code = fit_code(strings := channel.strings(cut), code, fit_window, iterations, threads)
    log.debug("proving the upper bound")
    upper = channel_upper(strings, code, threads).claim_upper(DIGITS)
    _write(certificate, channel, cut, code, upper=upper)


def _lower(channel: Channel, given: Budget, threads: int, certificate: Path) -> None:
    """A little of the time sizes the walk of the fit, and most of it the walk of the bound."""
    cut = wanted_cut(channel, 12 // (channel.alphabet - 1).bit_length())
    strings = channel.strings(cut)
    source = first_source(strings, find_symmetries(strings), given.seconds)
    source = deepened(strings, source, 0.03 * given.seconds, threads)
    source = fit_source(
        strings, source, int(min(10 + 10 * given.seconds, MOST_SOURCE_ITERATIONS)), threads
    )
    source = deepened(strings, source, 0.8 * given.seconds, threads)
    log.debug("proving the lower bound")
    lower = max(0.0, source_lower(strings, source, threads).claim_lower(DIGITS))
    _write(certificate, channel, cut, source, lower=lower)


def certify_side(
    side: str, channel: Channel, given: Budget, threads: int, certificate: Path
) -> None:
    """Find and prove the lower or the upper bound."""
    require_writable(certificate)
    {"lower": _lower, "upper": _upper}[side](channel, given, threads, certificate)


def find(side: str, point: dict[str, Any], minutes: float, threads: int, certificate: Path) -> None:
    """For a point of the settings. Its sizes are those of two threads, whatever it runs on."""
    certify_side(side, Channel(**point), budget(side, minutes), threads, certificate)
