"""The models behind `glm` and `bootstrap`, their inference and their resampling."""
