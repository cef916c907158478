"""Claims: what the papers and the methods say, each with a check."""
