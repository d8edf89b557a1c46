from uuid import uuid4

import pytest

from apps.core.errors import Invalid
from apps.core.writing import writing
from apps.hazop.models import Comment, Consequence, Deviation
from apps.hazop.selectors import load_tree
from apps.hazop.services import add_deviation
from apps.plants.models import Item, Node
from apps.studies.models import Recommendation, Safeguard, Study


def update(row, **values):
    return {"action": "update", "type": row._meta.model_name, "id": str(row.pk), "values": values}


def create(kind, **values):
    return {"action": "create", "type": kind, "id": str(uuid4()), "values": values}


def delete(row):
    return {"action": "delete", "type": row._meta.model_name, "id": str(row.pk)}


def test_rows_are_numbered_by_position_and_go_last_without_one(study, sheet, operate):
    cause = str(sheet.rows[0].cause_id)
    operate(
        create("consequence", cause=cause, text="Last"),
        create("consequence", cause=cause, text="Between", position=1.5),
    )
    assert [(row.number, row.text) for row in load_tree(study).rows()][:5] == [
        ("1.1.1.1", "Liquid carries over"),
        ("1.1.1.2", "Between"),
        ("1.1.1.3", "The drum overflows"),
        ("1.1.1.4", "Last"),
        ("1.1.2.1", "Seals fail"),
    ]


def test_codes_are_checked_against_the_matrix_and_spelled_as_it_does(sheet, operate):
    [row] = operate(update(sheet.rows[3], before_likelihood="b", before_asset="4")).json()["rows"]
    assert (row["before_likelihood"], row["rank"], row["needs_lopa"]) == ("B", "E", True)
    refused = operate(update(sheet.rows[3], text="Kept out", with_people="6")).json()
    assert refused["errors"] == {"0.with_people": ["“6” is not in this study's matrix, which has 1, 2, 3, 4, 5."]}
    assert Consequence.objects.get(pk=sheet.rows[3].pk).text == "The pump runs dry"


def test_a_recommendation_number_never_changes_and_is_never_used_again(study, sheet, operate, add):
    second = add(Recommendation(study=study, text="Second"))
    assert second.number == 2
    assert "0.number" in operate(update(second, number=7)).json()["errors"]
    operate(delete(second))
    assert operate(create("recommendation", study=str(study.pk), text="Third")).json()["rows"][0]["number"] == 3
    assert "0.number" in operate(create("recommendation", study=str(study.pk), text="Again", number=2)).json()["errors"]
    assert add(Recommendation(study=add(Study(name="Another")), text="First")).number == 1


def test_a_rejection_needs_a_reason(sheet, operate):
    recommendation = Recommendation.objects.get()
    assert "0.reason" in operate(update(recommendation, state="rejected")).json()["errors"]
    assert operate(update(recommendation, state="rejected", reason="Done yearly already")).status_code == 200


def test_a_study_keeps_to_its_own_rows(sheet, operate, add):
    other = add(Study(name="Another"))
    foreign = add(Safeguard(study=other, text="Theirs"))
    assert "0.safeguards" in operate(update(sheet.rows[0], safeguards=[str(foreign.pk)])).json()["errors"]
    node = create("study_node", study=str(other.pk), node=str(sheet.drum.pk))
    assert (
        "1.study_node" in operate(node, update(sheet.rows[0].cause.deviation, study_node=node["id"])).json()["errors"]
    )
    comment = create("comment", study=str(other.pk), consequence=str(sheet.rows[0].pk), text="Hello")
    assert "0.consequence" in operate(comment).json()["errors"]


def test_a_safeguard_in_use_says_where(sheet, operate):
    [message] = operate(delete(Safeguard.objects.get(text="Alarm"))).json()["errors"]["0.row"]
    assert "Liquid carries over" in message
    assert "The pump runs dry" in message


def test_an_archived_study_is_frozen_until_it_is_reopened(study, sheet, operate):
    operate(update(study, archived=True))
    row = sheet.rows[1]
    for change in (update(row, text="New"), delete(row), create("consequence", cause=str(row.cause_id))):
        assert "archived" in operate(change).json()["errors"]["0.row"][0]
    assert operate(update(study, archived=False), update(row, text="New")).status_code == 200


def test_a_deleted_branch_is_listed_once_and_comes_back_whole(study, sheet, operate, api):
    deviation = sheet.rows[0].cause.deviation
    operate(create("comment", study=str(study.pk), consequence=str(sheet.rows[0].pk), text="Why?"), delete(deviation))
    assert [row.text for row in load_tree(study).rows()] == ["The pump runs dry"]
    [listed] = api.get(f"/api/v1/studies/{study.pk}/deleted/").json()["results"]
    assert (listed["text"], listed["study_node"]) == ("High level", str(deviation.study_node_id))
    operate({"action": "restore", "type": listed["type"], "id": listed["id"]})
    assert len(list(load_tree(study).rows())) == 4
    assert Comment.objects.get().author == "API token “engineer”"


@pytest.mark.parametrize("address", ["javascript:alert(1)", "//elsewhere.example", "/\\elsewhere.example"])
def test_evidence_links_only_to_a_page(sheet, operate, address):
    assert "0.evidence_url" in operate(update(sheet.rows[0].cause.deviation, evidence_url=address)).json()["errors"]


def test_a_chart_adds_a_deviation_once_or_backs_the_one_that_is_there(actor, study, sheet):
    def point(guideword, evidence):
        return add_deviation(
            actor, sheet.valve, guideword=guideword, parameter="level", evidence=evidence, evidence_url="/chart/"
        )

    known = sheet.rows[0].cause.deviation
    assert point("more", "Above on 2 May").endswith(f"?row={known.pk}")
    assert point("less", "Below on 3 May") == point("less", "Below on 3 May") == point("less", "Below on 4 May")
    assert list(Deviation.objects.filter(study_node=known.study_node).values_list("text", "evidence")) == [
        ("High level", "Above on 2 May"),
        ("Low level", "Below on 3 May\nBelow on 4 May"),
    ]


def test_a_chart_says_why_it_has_nowhere_to_add_a_deviation(actor, plant):
    with writing(actor, plant, "Added tags") as batch:
        loose, unstudied = batch.create_many(
            [Item(tag="TI-1"), Item(tag="TI-2", node=batch.create(Node(name="Stack")))]
        )
    for item, why in ((loose, "is in no node"), (unstudied, "No open study has the node “Stack”")):
        with pytest.raises(Invalid, match=why):
            add_deviation(actor, item, guideword="more", parameter="temperature", evidence="Above", evidence_url="/")


def test_rows_that_are_deleted_together_are_restored_one_by_one(actor, plant, sheet):
    first, second = sheet.rows[0].cause, sheet.rows[2].cause
    with writing(actor, plant, "Deleted two causes") as batch:
        batch.delete_many([first, second])
    assert [row.text for row in Consequence.objects.all()] == ["The pump runs dry"]
    with writing(actor, plant, "Restored one") as batch:
        batch.restore(second)
    assert {row.text for row in Consequence.objects.all()} == {"The pump runs dry", "Seals fail"}
