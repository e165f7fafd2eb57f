"""One exact path at every time: the tree."""
