"""Files on any row: who may add them, how they are served, and their place in snapshots and reports."""
