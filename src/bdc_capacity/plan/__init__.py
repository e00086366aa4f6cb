"""Settings in, jobs out: grids, sizes and costs. It writes nothing."""
