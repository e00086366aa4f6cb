"""One function per kind of job: read files, call the mathematics, write files."""
