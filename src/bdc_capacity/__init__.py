"""Certified bounds on the capacity of the binary deletion channel.

The names here are the public interface; everything in the submodules may change. Each name is
imported when it is first used, so that importing the package is instant.
"""

# ruff: noqa: F401 (it cannot see the names in __all__)
import importlib
from typing import TYPE_CHECKING, Any

from bdc_capacity.errors import BdcError
from bdc_capacity.numerics import fingerprint  # which notes the files before they load
from bdc_capacity.version import __version__

if TYPE_CHECKING:
    from bdc_capacity.audit.verdict import Verification
    from bdc_capacity.channels.functions import capacity, read_channel
    from bdc_capacity.channels.results import ChannelBounds
    from bdc_capacity.channels.source import FiniteStateSource
    from bdc_capacity.codes.functions import finite
    from bdc_capacity.codes.pool.functions import pool
    from bdc_capacity.codes.pool.results import PoolBounds
    from bdc_capacity.codes.results import FiniteBounds
    from bdc_capacity.frontier.functions import bounds, certify, rate, verify
    from bdc_capacity.frontier.results import Bounds
    from bdc_capacity.paper.functions import cell, search
    from bdc_capacity.paper.results import CellBound, RateBound, SearchResult
    from bdc_capacity.proof.general.channel import Channel
    from bdc_capacity.sequencing.functions import fit
    from bdc_capacity.sequencing.results import ChannelFit
    from bdc_capacity.sequencing.simulation import simulate

_HOMES = {
    "audit.verdict": "Verification",
    "channels.functions": "capacity read_channel",
    "channels.results": "ChannelBounds",
    "channels.source": "FiniteStateSource",
    "codes.functions": "finite",
    "codes.pool.functions": "pool",
    "codes.pool.results": "PoolBounds",
    "codes.results": "FiniteBounds",
    "frontier.functions": "bounds certify rate verify",
    "frontier.results": "Bounds",
    "paper.functions": "cell search",
    "paper.results": "CellBound RateBound SearchResult",
    "proof.general.channel": "Channel",
    "sequencing.functions": "fit",
    "sequencing.results": "ChannelFit",
    "sequencing.simulation": "simulate",
}
__all__ = sorted(["BdcError", "__version__", *" ".join(_HOMES.values()).split()])


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names.split():
            return getattr(importlib.import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
