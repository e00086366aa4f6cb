"""The parts of a run, in the order in which they are reported."""

from bdc_capacity.plan.parts.channels import CHANNELS
from bdc_capacity.plan.parts.finite import FINITE
from bdc_capacity.plan.parts.frontier import FRONTIER
from bdc_capacity.plan.parts.paper import PAPER

PARTS = PAPER, FRONTIER, CHANNELS, FINITE
