"""Mathematics that knows no insurance."""
