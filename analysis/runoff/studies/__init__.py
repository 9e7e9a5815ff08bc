"""The reproduction ledger, and what only one study needs."""
