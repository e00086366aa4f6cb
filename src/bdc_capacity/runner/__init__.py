"""All that knows Snakemake or Slurm: stamps, locks, workers, progress and the summary."""
