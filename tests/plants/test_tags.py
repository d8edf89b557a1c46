import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from apps.core.errors import Invalid
from apps.core.writing import writing
from apps.plants.models import Item
from apps.plants.selectors import TagIndex
from apps.plants.services import ensure_items
from safetycalc.tags import find_tags, loop_of, normalise


@settings(derandomize=True, deadline=None)
@given(st.text("abPT019 -_–", max_size=14))
def test_the_normal_form_is_stable_and_ignores_case_and_the_kind_of_separator(tag):
    assert normalise(normalise(tag)) == normalise(tag) == normalise(tag.lower().replace("-", " _"))


@pytest.mark.parametrize(
    ("tag", "loop"),
    [
        *((tag, "T-1010") for tag in ("TT-1010", "TIC-1010", "TV-1010", "tv 1010 b", "TAHH-1010")),
        ("10-PT-101", "10-P-101"),
        ("PT-101-1", "P-101"),
        *((tag, None) for tag in ("PSV-101", "P-101", "102-C", "TK-101", "SDV-123", "JP-01", "Reboiler")),
    ],
)
def test_loops(tag, loop):
    assert loop_of(tag) == loop


@pytest.mark.parametrize(
    ("text", "found"),
    [
        ("PT-101 fails; pv1018b opens", ["PT101", "PV1018B"]),
        ("PT-101-1 and PT-1011 and 10-PT-101", []),
        ("PT-101/PV-1018B.", ["PT101", "PV1018B"]),
        ("APT-101", []),
        ("PT-101 2 times", ["PT101"]),
    ],
)
def test_tags_are_found_in_text_only_as_whole_names(text, found):
    assert [key for _, _, key in find_tags(text, {"PT101", "PV1018B"})] == found


def test_a_renamed_tag_keeps_its_old_name_which_nothing_else_may_take(plant, actor, add):
    item = add(Item(tag="TT-1010"))
    with writing(actor, plant, "Renamed") as batch:
        item = batch.update(item, {"tag": "TT-2020"})
    assert (item.aliases, item.loop, TagIndex.of(plant).get("tt 1010")) == (["TT-1010"], "T-2020", item)
    with pytest.raises(Invalid, match="name of TT-2020"):
        add(Item(tag="tt1010"))
    with pytest.raises(Invalid, match="name of TT-2020"):
        add(Item(tag="TT-3", aliases=["TT 2020"]))


def test_an_edited_loop_is_kept(plant, actor, add):
    with writing(actor, plant, "Not in a loop") as batch:
        item = batch.update(batch.create(Item(tag="TI-1")), {"loop": ""})
        assert batch.update(item, {"tag": "TI-2"}).loop == ""


def test_ensuring_items_keeps_the_registered_spelling(plant, actor, add):
    add(Item(tag="PV-1018B"))
    with writing(actor, plant, "Tags") as batch:
        ensure_items(batch, ["pv 1018 b", "PT-101-1", "PT-1011", "pt1011", ""])
    assert [item.tag for item in Item.objects.order_by("tag")] == ["PT-101-1", "PT-1011", "PV-1018B"]


def test_a_deleted_tag_can_be_made_again_and_then_not_restored(plant, actor, add):
    old = add(Item(tag="P-1"))
    with writing(actor, plant, "Deleted") as batch:
        batch.delete(old)
    add(Item(tag="p1"))
    with pytest.raises(Invalid, match="has this tag already"), writing(actor, plant, "Restored") as batch:
        batch.restore(old)
