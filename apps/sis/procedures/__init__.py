"""Proof-test procedures, and the sheets on which technicians fill them in."""
