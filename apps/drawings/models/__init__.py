from apps.drawings.models.marks import Mark, NodeColour
from apps.drawings.models.register import DrawingRevision, PlantDrawing
from apps.drawings.models.sheets import DrawingFile, Sheet
from apps.drawings.models.tags import TagPattern, TagPlace

__all__ = ["DrawingFile", "DrawingRevision", "Mark", "NodeColour", "PlantDrawing", "Sheet", "TagPattern", "TagPlace"]
