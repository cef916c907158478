"""What the commands and the notebook functions share: each makes a finding that can be shown."""
