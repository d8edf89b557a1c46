from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.core.api.authentication import actor_of
from apps.core.api.bodies import read_body
from apps.core.errors import Invalid
from apps.core.roles import Need
from apps.plants.models import Node
from apps.sis.typicals.services import Typical, copy_as_typical


class TypicalSerializer(serializers.Serializer):
    name = serializers.CharField()
    tags = serializers.DictField(
        child=serializers.CharField(allow_blank=True),
        help_text="The new tag for each old one, or an empty text for none yet. A logic solver that is left out stays.",
    )
    description = serializers.CharField(allow_blank=True, default="")
    node = serializers.UUIDField(allow_null=True, default=None)
    target_sil = serializers.IntegerField(allow_null=True, default=None)
    with_trip_points = serializers.BooleanField(default=False, help_text="And the process safety time.")


class CopyAction:
    row: Any
    shown: Any

    @extend_schema(request=TypicalSerializer)
    @action(detail=True, methods=["post"])
    def copy(self, request: Request, pk: str) -> Response:
        """Make a proposed SIF with this one's design and requirements, on other tags."""
        source, given = self.row(Need.EDIT), dict(read_body(TypicalSerializer, request))
        wanted = given.pop("node")
        node = Node.objects.filter(plant=source.plant, pk=wanted).first() if wanted else None
        if wanted and not node:
            raise Invalid.of("node", "There is no such node in this plant.")
        copy = copy_as_typical(actor_of(request), source, Typical(node=node, **given))
        return Response(self.shown([copy])[0], status=201)
