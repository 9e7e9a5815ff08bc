"""What one cell, or one column of cells, says: words, numbers and periods."""
