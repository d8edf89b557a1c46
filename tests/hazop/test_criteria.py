"""A study keeps its criteria until someone has seen what new ones would change."""

from apps.core.snapshots import take_snapshot
from apps.hazop import chapters
from apps.hazop.selectors import load_tree
from apps.hazop.tree import Tree
from apps.plants.models import Criteria
from safetycalc.base import to_json
from tests.hazop.test_ranking import BY_RECEPTOR
from tests.printed import printed


def ranks(study):
    study.refresh_from_db()
    return [(row.before_likelihood, row.risk.rank_code) for row in load_tree(study).rows()]


def test_moving_recodes_the_rows_only_as_previewed(study, sheet, stricter, api, operate):
    def move(**more):
        return api.post(
            f"/api/v1/studies/{study.pk}/move-to-criteria/", {"criteria": str(stricter.pk), **more}, format="json"
        ).json()

    assert "likelihood D" in move(fingerprint=move()["fingerprint"])["errors"]["codes"][0]
    codes = {"likelihood": {"D": "U"}}
    seen = move(codes=codes)
    assert [(row["number"], row["before"], row["after"]) for row in seen["changes"]] == [("1.1.1.2", "L", "H")]
    assert ranks(study) == [("C", "E"), ("D", "L"), ("B", "H"), ("", None)]

    values = {"before_likelihood": "D", "before_people": "3"}
    operate({"action": "update", "type": "consequence", "id": str(sheet.rows[3].pk), "values": values})
    assert "fingerprint" in move(codes=codes, fingerprint=seen["fingerprint"])["errors"]
    assert move(codes=codes, fingerprint=move(codes=codes)["fingerprint"])["moved"]
    assert ranks(study) == [("C", "E"), ("U", "H"), ("B", "H"), ("U", "H")]
    assert study.criteria == stricter


def test_the_page_previews_and_moves(study, stricter, client_as):
    engineer, url = client_as("engineer"), study.url_of("hazop:criteria")
    assert url in engineer.get(study.get_absolute_url()).text
    assert "Move the study" not in engineer.get(url).text
    page = engineer.get(url, {"likelihood:D": "U"})
    assert "Now needed" in page.text
    engineer.post(url, {"likelihood:D": "U", "fingerprint": page.context["seen"].fingerprint})
    assert ranks(study)[1] == ("U", "H")


def test_criteria_cannot_be_swapped_unseen(study, stricter, api):
    assert (
        "criteria"
        in api.patch(f"/api/v1/studies/{study.pk}/", {"criteria": str(stricter.pk)}, format="json").json()["errors"]
    )


def test_a_study_moved_to_a_matrix_for_each_receptor_shows_them_everywhere(study, sheet, add, api, operate, client_as):
    """The row at D2 is low for people. It is given severity 2 for the environment too, where that is extreme."""
    values = {"before_environment": "2"}
    operate({"action": "update", "type": "consequence", "id": str(sheet.rows[1].pk), "values": values})
    before, route = take_snapshot(study), f"/api/v1/studies/{study.pk}/"
    sent = {"criteria": str(add(Criteria(name="By receptor", definition=to_json(BY_RECEPTOR))).pk)}
    seen = api.post(route + "move-to-criteria/", sent, format="json").json()
    assert [(row["number"], row["before"], row["after"]) for row in seen["changes"]] == [("1.1.1.2", "L", "E")]
    api.post(route + "move-to-criteria/", sent | {"fingerprint": seen["fingerprint"]}, format="json")
    assert ranks(study)[1] == ("D", "E")
    assert [row.risk.rank_code for row in Tree(before["hazop"]).rows()][1] == "L"

    matrices = api.get(route + "matrix/").json()["matrices"]
    assert matrices[1] == {"receptors": ["environment"], "cells": [{"likelihood": "D", "severity": "2", "rows": 1}]}
    viewer = client_as("viewer")
    assert "severity=2&amp;stage=&amp;receptor=environment" in viewer.get(study.get_absolute_url()).text
    assert len(viewer.get(study.url_of("hazop:rows"), {"receptor": "environment"}).context["page"]) == 1
    report = printed(*chapters.risk_summary(take_snapshot(study)))
    assert all(name in report for name in ("People", "Environment", "Asset", "2 extreme"))
