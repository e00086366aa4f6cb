"""Moved. This module stays only until its callers have switched."""

from bdc_capacity.audit.published import *  # noqa: F403
