"""What the workflow runs for each subject. Each module has a `PART`."""
