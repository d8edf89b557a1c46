from apps.barriers.models.permits import Permit, PermitTerm

__all__ = ["Permit", "PermitTerm"]
