"""Certified bounds on the capacity of the binary deletion channel.

The names here are the public interface; everything in the submodules may change. Each name is
imported when it is first used, so that importing the package is instant.
"""

import importlib
from typing import TYPE_CHECKING, Any

from bdc_capacity.errors import BdcError
from bdc_capacity.numerics import fingerprint  # noqa: F401 (it notes the files before they load)
from bdc_capacity.version import __version__

if TYPE_CHECKING:
    from bdc_capacity.audit.verdict import Verification
    from bdc_capacity.channels.functions import capacity, read_channel
    from bdc_capacity.channels.results import ChannelBounds
    from bdc_capacity.channels.source import FiniteStateSource
    from bdc_capacity.codes.functions import finite
    from bdc_capacity.codes.results import FiniteBounds
    from bdc_capacity.frontier.functions import bounds, certify, rate, verify
    from bdc_capacity.frontier.results import Bounds
    from bdc_capacity.paper.functions import cell, search
    from bdc_capacity.paper.results import CellBound, RateBound, SearchResult
    from bdc_capacity.proof.general.channel import Channel
    from bdc_capacity.sequencing.functions import fit
    from bdc_capacity.sequencing.results import ChannelFit

__all__ = [
    "BdcError",
    "Bounds",
    "CellBound",
    "Channel",
    "ChannelBounds",
    "ChannelFit",
    "FiniteBounds",
    "FiniteStateSource",
    "RateBound",
    "SearchResult",
    "Verification",
    "__version__",
    "bounds",
    "capacity",
    "cell",
    "certify",
    "finite",
    "fit",
    "rate",
    "read_channel",
    "search",
    "verify",
]
_HOMES = {
    "sequencing.functions": "fit",
    "sequencing.results": "ChannelFit",
    "channels.source": "FiniteStateSource",
    "audit.verdict": "Verification",
    "channels.functions": "capacity read_channel",
    "codes.functions": "finite",
    "frontier.functions": "bounds certify rate verify",
    "paper.functions": "cell search",
    "proof.general.channel": "Channel",
    "channels.results": "ChannelBounds",
    "codes.results": "FiniteBounds",
    "frontier.results": "Bounds",
    "paper.results": "CellBound RateBound SearchResult",
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names.split():
            return getattr(importlib.import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
