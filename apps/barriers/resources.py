from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from django.utils import timezone
from rest_framework import serializers

from apps.barriers.models import Permit, PermitTerm
from apps.barriers.permits.api import PermitViews
from apps.core.models import Plant
from apps.core.resource import Resource, register

_OF_A_TERM = (
    *("is_extension", "ends_at", "reason", "asked_by", "state"),
    *("decided_by", "decided_at", "note", "against_advice", "advice"),
)


@register
class Permits(Resource):
    """Bypass permits. `terms` holds the request and each extension, with its decision and the advice as it stood."""

    model = Permit
    type = "bypass_permit"
    route = "bypass-permits"
    read_only = (
        *("number", "state", "tags", "items", "barriers", "barrier_names", "starts_at", "ends_at", "reason"),
        *("people_present", "measure", "measure_kind", "measure_pfd", "measure_for", "requested_by"),
        *("in_force_from", "returned_at", "closed_by", "closing_note"),
    )
    filters = {"state": "state", "number": "number"}
    search = ("tags", "barrier_names", "reason")
    actions = frozenset()
    views = PermitViews
    computed = {
        "overrun": serializers.BooleanField(read_only=True, help_text="Past its end, and not returned to service."),
        "terms": serializers.ListField(child=serializers.DictField(), read_only=True),
    }

    def compute(self, plant: Plant, rows: Sequence[Permit]) -> list[Mapping[str, Any]]:
        terms, now = defaultdict(list), timezone.now()
        for term in PermitTerm.objects.filter(permit__in=rows):
            content = term.as_json()
            terms[term.permit_id].append({name: content[name] for name in ("id", *_OF_A_TERM)})
        return [{"overrun": row.is_overrun(now), "terms": terms[row.pk]} for row in rows]
