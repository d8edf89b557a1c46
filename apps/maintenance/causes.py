"""Names for what brings an alert about. Alerts that give the same name are shown and mailed as one."""

from apps.maintenance.history import Event

# An alert's `depth`: several causes at once, the breach of a rule, what records show, and what follows from that.
OVERLAP, BREACH, FACT, EFFECT = -1, 0, 1, 2

NO_MODE = "failures with no mode"


def failures(item_id: object) -> str:
    return f"failures of {item_id}"


def bypass(item_id: object) -> str:
    return f"bypass of {item_id}"


def late_test(item_id: object) -> str:
    return f"late test of {item_id}"


def of_outage(event: Event) -> tuple[str, str]:
    """Its tag's, and that of its order, which may take several tags out."""
    own = bypass(event.item_id) if event.kind == "bypass" else failures(event.item_id)
    return own, f"{event.kind} in {event.external_id} on {event.day}"
