"""What all subjects share: a job's record, log and checkpoints, and the style of figures."""
