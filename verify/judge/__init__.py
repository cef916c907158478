"""Numbers in, verdict out. docs/verdicts.md explains the rules."""
