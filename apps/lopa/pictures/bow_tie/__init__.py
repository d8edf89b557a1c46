"""Bow-ties: initiating events and the barriers before the event, the event, and the barriers before each harm."""

from apps.lopa.pictures.bow_tie.content import BowTie, bow_tie_of
from apps.lopa.pictures.bow_tie.upright import upright_picture
from apps.lopa.pictures.bow_tie.wide import printed_pictures, wide_picture

__all__ = ["BowTie", "bow_tie_of", "printed_pictures", "upright_picture", "wide_picture"]
