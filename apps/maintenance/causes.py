"""Names for what brings an alert about. Alerts that give the same name are shown and mailed as one."""

from apps.maintenance.history import Event

# An alert's `depth`: the breach of a rule, what the records show, and what follows from that.
BREACH, FACT, EFFECT = 0, 1, 2


def failures(item_id: object) -> str:
    return f"failures of {item_id}"


def bypass(item_id: object) -> str:
    return f"bypass of {item_id}"


def late_test(item_id: object) -> str:
    return f"late test of {item_id}"


def of_outage(event: Event) -> str:
    return bypass(event.item_id) if event.kind == "bypass" else failures(event.item_id)
