"""Planning a run, spreading it over processes, and the results file."""
