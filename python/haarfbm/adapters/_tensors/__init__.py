"""A sampler as matrix products, in any library that follows the array API."""
