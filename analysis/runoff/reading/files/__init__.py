"""From bytes to rows of raw cells: text, workbooks and Parquet."""
