"""The rough Bergomi model."""
