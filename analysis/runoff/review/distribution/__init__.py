"""The one distribution of a reserve, which its range, its one-year risk and its margins all read."""
