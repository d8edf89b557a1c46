"""Brings a draft into a study, as a three-way merge of the file, the study, and what they last had in common.

`history` finds that base in the audit trail, `matching` says which row each record is, `plan` settles each
difference without writing, and `carrying_out` writes what was settled.
"""

from .carrying_out import carry_out
from .choosing import MODES, likely_study
from .history import summary_of
from .plan import Plan

__all__ = ["MODES", "Plan", "carry_out", "likely_study", "summary_of"]
