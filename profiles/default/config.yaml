# Snakemake applies this profile by itself. Site settings belong in workflow/profiles/.
scheduler: greedy
rerun-incomplete: true
# The stamps in the results folder stand in for Snakemake's records of settings and source code.
rerun-triggers: [mtime, input]
show-failed-logs: true
# The workflow takes a lock of its own, which a killed run does not leave behind.
nolock: true
