"""Moved. This module stays only until its callers have switched."""

from bdc_capacity.proof.finite.rows import *  # noqa: F403
