"""A study keeps its criteria until someone has seen what new ones would change."""

from apps.hazop.selectors import load_tree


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
