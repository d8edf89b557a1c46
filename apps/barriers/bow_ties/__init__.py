"""The live picture as LOPA's sheets, bow-ties and reports show it: for a draft, a snapshot and an approved study."""
