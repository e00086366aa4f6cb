"""All that knows Snakemake or Slurm: settings, stamps, the lock, workers and the summary."""
