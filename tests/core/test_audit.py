import pytest
from django.core.management import CommandError, call_command
from django.db import connection

from apps.core.errors import Invalid
from apps.core.models import AuditChange, AuditEntry
from apps.core.writing import writing
from apps.core.writing.audit import chain_faults
from apps.plants.models import Node


@pytest.fixture
def trail(plant, add):
    """Entries 3, 4 and 5."""
    for name in ("Drum", "Kolonne Ü\n\t«β»", "Stripper"):
        add(Node(name=name))
    plant.refresh_from_db()
    return plant


def tamper(*statements):
    with connection.cursor() as cursor:
        for statement in statements:
            cursor.execute(statement)


def remove(sequence):
    entry = f"SELECT id FROM core_auditentry WHERE sequence = {sequence}"
    return (
        f"DELETE FROM core_auditchange WHERE entry_id IN ({entry})",
        f"DELETE FROM core_auditentry WHERE id IN ({entry})",
    )


def test_an_untouched_trail_is_whole(trail, capsys):
    call_command("verify_audit")
    assert "unit-1: 5 entries, whole" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("statements", "fault"),
    [
        (
            ["UPDATE core_auditentry SET actor = 'Nobody' WHERE sequence = 3"],
            "Entry 3 was changed after it was written.",
        ),
        (
            ["UPDATE core_auditchange SET after = '{}' WHERE after LIKE '%Stripper%'"],
            "Entry 5 was changed after it was written.",
        ),
        (remove(4)[:1], "Entry 4 was changed after it was written."),
        (remove(4), "Entry 4 is missing."),
        (remove(5), "Entry 5 is missing."),
    ],
)
def test_a_changed_or_missing_entry_is_found(trail, statements, fault):
    tamper(*statements)
    assert list(chain_faults(trail)) == [fault]
    with pytest.raises(CommandError, match="unit-1"):
        call_command("verify_audit")


def test_the_orm_refuses_to_change_the_trail(trail):
    entry = AuditEntry.objects.first()
    for attempt in (entry.save, entry.delete, AuditChange.objects.all().delete, AuditEntry.objects.update):
        with pytest.raises(TypeError, match="append-only"):
            attempt()


def test_a_refused_or_empty_batch_leaves_no_entry(plant, actor, add):
    node = add(Node(name="Drum"))
    with pytest.raises(Invalid), writing(actor, plant, "Half") as batch:
        batch.create(Node(name="Saved first"))
        batch.create(Node(name=""))
    with writing(actor, plant, "Nothing new") as batch:
        batch.update(node, {"name": "Drum"})
    assert (AuditEntry.objects.count(), Node.objects.count()) == (3, 1)


def test_a_rows_history_shows_who_changed_what(plant, actor, add, client_as):
    node = add(Node(name="<b>Drum</b>"))
    with writing(actor, plant, "Renamed") as batch:
        batch.update(node, {"name": "Flare drum"})
    page = client_as("viewer").get(f"/plants/unit-1/history/{node.pk}/").text
    assert "Changed by Engineer" in page
    assert '<td class="value">&lt;b&gt;Drum&lt;/b&gt;</td><td class="value">Flare drum</td>' in page
