"""To be deleted once its callers use `read_table`."""

from bdc_capacity.store.tables import read_table

read_finite = read_table
