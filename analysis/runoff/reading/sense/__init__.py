"""Signs that a file which could be read is not what it was taken for. Start at `check`."""
