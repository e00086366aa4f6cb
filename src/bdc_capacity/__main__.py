"""`python -m bdc_capacity` is `bdc`."""

import sys

from bdc_capacity.cli import main

sys.exit(main())
