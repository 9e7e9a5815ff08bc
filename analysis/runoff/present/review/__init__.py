"""What a review's notebooks show: one module for each chapter."""
