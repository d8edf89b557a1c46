from apps.lopa.models.acceptance import Acceptance
from apps.lopa.models.layers import Credit, Layer
from apps.lopa.models.library import LibraryEntry
from apps.lopa.models.scenarios import Cause, Modifier, Scenario

__all__ = ["Acceptance", "Cause", "Credit", "Layer", "LibraryEntry", "Modifier", "Scenario"]
