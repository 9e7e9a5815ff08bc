"""Adjust, fit, extend: what `runoff.methods.run` does around every estimator. `around` has the order."""
