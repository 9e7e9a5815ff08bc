"""What changed since the previous review."""
