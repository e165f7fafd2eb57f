"""Fits to a tracker's table of particle tracks."""
