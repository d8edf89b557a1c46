"""HAZOP studies: the worksheet, its shared safeguards and recommendations, and what is still to do."""
