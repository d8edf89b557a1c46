"""HAZOP and LOPA studies, in from sheets and Open-PHA files and out again."""
