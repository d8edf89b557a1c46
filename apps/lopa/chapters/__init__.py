"""The LOPA chapters of a study's reports, from its snapshot alone."""

from apps.lopa.chapters.opening import summary
from apps.lopa.chapters.residual import risk_warnings, with_the_sifs
from apps.lopa.chapters.scenarios import sheets

__all__ = ["risk_warnings", "sheets", "summary", "with_the_sifs"]
