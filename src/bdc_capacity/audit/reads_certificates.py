"""Moved. This module stays only until its callers have switched."""

from bdc_capacity.proof.reads.certificate import *  # noqa: F403
