"""The LOPA chapters of a study's reports, from its snapshot alone."""
