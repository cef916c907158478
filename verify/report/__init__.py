"""Results in, notebooks and pages out. Nothing here solves."""
