import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from apps.core.lookups import any_case
from apps.core.models import AuditEntry
from apps.plants.models import Item, Node

FOUND = [
    ("Überdruck im Behälter", "überdruck"),
    ("überdruck", "ÜBERDRUCK"),
    ("U\u0308berdruck", "über"),
    ("Überdruck", "u\u0308ber"),
    ("Ablaßventil", "ABLASS"),
    ("GRÖSSE", "größe"),
    ("High PRESSURE", "pressure"),
    ("Высокое ДАВЛЕНИЕ", "давление"),
    ("ΠΙΕΣΗΣ", "πιεσης"),
    ("BASINÇ İLETİCİ", "basınç iletici"),
    ("Öl (50 %) [a.b] \\d", "öl (50 %) [A.B] \\D"),
    ("反应器超压", "超压"),
]
NOT_FOUND = [("Überdruck", "uberdruck"), ("Öl 50 bar", "öl 5%r"), ("Ölx", "öl."), ("Maße", "pressure"), ("Öl", "ö_")]


def test_every_alphabet_is_searched_in_any_case(plant, add):
    for text, words in FOUND + NOT_FOUND:
        row = Node.objects.filter(pk=add(Node(name=f"{Node.objects.count()}", intent=text)).pk)
        assert row.filter(intent__icontains=words).exists() == ((text, words) in FOUND), (text, words)
        assert row.exclude(intent__icontains=words).exists() == ((text, words) in NOT_FOUND), (text, words)


def test_whole_words_and_beginnings(plant, add):
    add(Node(name="Öltank Süd"))
    asked = [("iexact", "öltank SÜD"), ("iexact", "öltank"), ("istartswith", "ÖL"), ("istartswith", "süd")]
    assert [Node.objects.filter(**{f"name__{how}": words}).count() for how, words in asked] == [1, 0, 1, 0]


@settings(derandomize=True, max_examples=150, deadline=None)
@given(st.text(st.sampled_from("aäÄbÉéñÑжЖσΣςłŁ .*+?()[]\\|^$%_-5µ超"), min_size=1, max_size=8))
def test_a_text_is_found_by_itself_in_either_case(text):
    assert all(re.fullmatch(any_case(words), text) for words in (text, text.upper(), text.lower()))


@pytest.mark.parametrize(
    ("words", "tags"),
    [
        ("kühler", ["E-1"]),
        ("KÜHLER 7", ["E-1"]),
        ("pt101", ["PT-9"]),
        ("überdruck", ["PT-9"]),
        ("u00", []),
        ('"', []),
        ("[", []),
        (",", []),
        ("7alt", []),
    ],
)
def test_other_names_are_searched_as_words(add, api, client_as, words, tags):
    add(Item(tag="E-1", aliases=["Kühler-7", "Alt"]))
    add(Item(tag="PT-9", aliases=["PT-101"], description="Überdruck"))
    assert [item.tag for item in client_as("viewer").get("/plants/unit-1/tags/", {"q": words}).context["page"]] == tags
    assert [row["tag"] for row in api.get("/api/v1/items/", {"search": words}).json()["results"]] == tags


def test_the_audit_trail_is_searched_alike(api, client_as):
    api.post("/api/v1/nodes/", {"plant": "unit-1", "name": "Überlauf"})
    found = client_as("viewer").get("/plants/unit-1/audit/", {"q": "überlauf"}).context["page"]
    assert list(found) == [AuditEntry.objects.latest("sequence")]
