"""Risk classes: credibility and trees."""
