"""The safety requirements specification (SRS) of each SIF."""
