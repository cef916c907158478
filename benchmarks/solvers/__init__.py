"""The adapters in examples/solvers: their cards beside ours, and faults seeded in them."""
