"""The warning that an experiment is about to replace the published figures."""

import json
import logging
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from bdc_capacity.errors import BdcError
from bdc_capacity.plan.config import complete_config
from bdc_capacity.plan.job import Config
from bdc_capacity.store.bundle import PUBLISHED
from bdc_capacity.store.files import read_text

log = logging.getLogger(__name__)
# These settings change no figure.
_INCIDENTAL = {
    *("results_dir", "figures_dir", "published_dir", "default_targets", "miniature"),
    *("max_threads", "max_runtime", "checkpoint_seconds", "local_seconds"),
}


class Pictures(NamedTuple):
    name: str
    file: str  # one of them
    settings: tuple[str, ...]  # how the names of those that shape them begin


PAPER = Pictures("the paper's figures", "figure1.png", ())
# By the job that draws them.
OTHERS = {
    "figures/frontier_plot": Pictures(
        "the frontier's figure", "frontier.png", ("frontier", "ascent")
    ),
    "figures/channel_plot": Pictures("the channels' figure", "channels.png", ("channel",)),
}


def _shapes(key: str, pictures: Pictures) -> bool:
    if key.startswith(("search", "seed")):
        return pictures.file != "channels.png"
    owner = next((each for each in OTHERS.values() if key.startswith(each.settings)), PAPER)
    return key not in _INCIDENTAL and owner == pictures


def warn_of_overwriting(config: Config, figures: Path, pictures: Pictures) -> None:
    """Say so if other settings are about to replace the published figures."""
    with suppress(BdcError):
        settings = json.loads(read_text(PUBLISHED / "provenance.json"))["settings"]
        published = complete_config([settings])
        changed = [
            key for key in config if _shapes(key, pictures) and config[key] != published[key]
        ]
        at_risk = figures / pictures.file
        if changed and figures.name == Path(published["figures_dir"]).name and at_risk.exists():
            log.warning(
                "this run overwrites %s in %s/ with an experiment (%s changed);"
                " set figures_dir to keep both",
                pictures.name,
                figures,
                ", ".join(sorted(changed)),
            )
