"""From a Table to Records: which cells are origins, ages and amounts. Start at `rows`."""
