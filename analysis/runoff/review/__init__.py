"""What an actuary does with estimates: diagnose, select, explain and value them."""
