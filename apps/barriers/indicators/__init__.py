"""Indicators by month. Each figure is a sum of entries, so that it can open its records."""
