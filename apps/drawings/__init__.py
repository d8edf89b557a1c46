"""P&IDs: their revisions and sheets, where each tag is, and the marks of nodes."""
