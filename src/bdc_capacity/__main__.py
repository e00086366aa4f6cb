"""`python -m bdc_capacity` is `bdc`."""

import sys

from bdc_capacity.runner import workers

if (status := workers.hand_over(sys.argv[1:])) is None:
    from bdc_capacity.cli import main

    if sys.argv[1:2] == [workers.SERVE]:
        workers.serve(int(sys.argv[2]), main)
    status = main()
sys.exit(status)
