"""Moved. This module stays only until its callers have switched."""

from bdc_capacity.proof.finite.certificate import *  # noqa: F403
