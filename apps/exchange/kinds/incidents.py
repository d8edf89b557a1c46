"""A register of incidents and near misses."""

from typing import Any

from apps.exchange.kinds._registers import NODES, SOURCE, STATUS, TAGS, YES_OR_NO, Register, coded, flags
from apps.exchange.reader import Column, Table
from apps.revalidation.models import Incident

_TIERS = {f"{prefix}{tier}": str(tier) for tier in Incident.TIERS for prefix in ("", "t", "tier", "psetier")}
_NEAR_MISSES = YES_OR_NO | {"nearmiss": "yes", "incident": "no", "accident": "no"}


class Incidents(Register):
    name, label, order = "incidents", "Incidents", 35
    description = "A register of incidents and near misses, one to a row."
    model = Incident
    columns = (
        Column(
            "external_id",
            "Number",
            [
                *("incident no", "incident number", "incident id", "incident #", "event no", "event id", "report no"),
                *("case no", "external id", "reference", "ref", "id", "no"),
            ],
            required=True,
        ),
        Column(
            "date",
            "Date",
            ["incident date", "date of incident", "event date", "date occurred", "occurred", "date and time"],
            required=True,
        ),
        Column("text", "Description", ["incident description", "what happened", "text", "title", "summary"], True),
        TAGS,
        NODES,
        Column("tier", "Tier", ["pse tier", "api 754 tier", "api tier", "process safety tier"]),
        Column("near_miss", "Near miss", ["incident or near miss", "incident/near miss"]),
        Column(
            "catastrophic",
            "Could have been catastrophic",
            ["catastrophic", "catastrophic potential", "hipo", "high potential"],
        ),
        STATUS,
        SOURCE,
    )

    def own_columns(self, table: Table) -> dict[str, list[Any]]:
        choices = [*((str(tier), label) for tier, label in Incident.TIERS.items()), ("none", "None of these")]
        return {
            "tier": [int(word) if word.isdigit() else None for word in coded(table, "tier", _TIERS, choices)],
            "near_miss": flags(table, "near_miss", _NEAR_MISSES),
            "catastrophic": flags(table, "catastrophic", YES_OR_NO),
        }


KIND = Incidents()
