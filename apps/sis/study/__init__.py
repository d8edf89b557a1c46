"""A study's safety functions in its snapshot, and what review, drift and the SIL report make of them."""
