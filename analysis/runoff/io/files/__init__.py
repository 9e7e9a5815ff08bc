"""From a path or a DataFrame to a Table of raw cells. Start at `sources`."""
