"""Moved. This module stays only until its callers have switched."""

from bdc_capacity.proof.any_channel.certificate import *  # noqa: F403
