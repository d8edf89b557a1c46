import json
from typing import Any

from rest_framework import serializers

from apps.core.models import AuditChange, AuditEntry


class RowChangeSerializer(serializers.ModelSerializer):
    sequence = serializers.IntegerField(source="entry.sequence")
    at = serializers.DateTimeField(source="entry.at")
    actor = serializers.CharField(source="entry.actor")
    summary = serializers.CharField(source="entry.summary")
    before = serializers.SerializerMethodField()
    after = serializers.SerializerMethodField()

    class Meta:
        model = AuditChange
        fields = ("sequence", "at", "actor", "summary", "model", "row_id", "action", "before", "after")

    def get_before(self, change: AuditChange) -> dict[str, Any]:
        return json.loads(change.before)

    def get_after(self, change: AuditChange) -> dict[str, Any]:
        return json.loads(change.after)


class AuditEntrySerializer(serializers.ModelSerializer):
    plant = serializers.CharField(source="plant.code")

    class Meta:
        model = AuditEntry
        fields = ("id", "plant", "sequence", "at", "actor", "summary", "size", "hash")
