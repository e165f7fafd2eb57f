"""Measured series: their likelihood, and the fit of H."""
