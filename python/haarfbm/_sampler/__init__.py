"""Many paths at times fixed in advance: the chain."""
