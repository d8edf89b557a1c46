"""The barrier board, each barrier's page and the list of hazards."""
