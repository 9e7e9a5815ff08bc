"""Transactions summed in DuckDB, so that the file is never held in memory. Start at `scan`."""
