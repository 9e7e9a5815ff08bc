"""What the estimators share: patterns, tails, checks of their data, and the larger models."""
