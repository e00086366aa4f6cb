"""The kinds of job behind the frontier."""

from bdc_capacity.plan.bit_source import BIT_SOURCE
from bdc_capacity.plan.general import GENERAL
from bdc_capacity.plan.output_code import OUTPUT_CODE
from bdc_capacity.plan.run_source import RUN_SOURCE

# Those that are made for the binary deletion channel, and then all.
BINARY_METHODS = OUTPUT_CODE, BIT_SOURCE, RUN_SOURCE
KINDS = *BINARY_METHODS, GENERAL
