"""Optimisation runs: the cheapest design of a plant's safety functions that meets their targets."""
