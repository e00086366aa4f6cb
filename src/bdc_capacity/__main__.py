"""`python -m bdc_capacity` is `bdc`."""

import sys

from bdc_capacity.runner.workers import hand_over

if (status := hand_over(sys.argv[1:])) is None:
    from bdc_capacity.cli import main

    status = main()
sys.exit(status)
