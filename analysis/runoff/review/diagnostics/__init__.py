"""The tests of the chain ladder's assumptions, and what each doubt would do to the reserve."""
