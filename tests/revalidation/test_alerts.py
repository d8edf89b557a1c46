from apps.reviews import drift

CHANGES, INCIDENTS = "plant-changes", "incidents"


def test_a_change_touches_the_approved_study_until_it_is_assessed(work):
    work.approve()
    tags = {
        "alias": "ga 7",
        "in-words": "PSV-5",
        "of-a-node": "V-3",
        "of-a-sif": "XV-2",
        "apart": "TI-99",
        "typo": "Q-1",
    }
    work.send(CHANGES, [work.entry(name, tags=[tag]) for name, tag in tags.items()])
    work.send(CHANGES, [work.entry("node", nodes=["Drum"]), work.entry("bare")])
    touching = ["alias", "in-words", "node", "of-a-node", "of-a-sif"]
    assert work.listed("change-touches-study") == touching
    assert work.listed("changes-unplaced") == ["bare", "typo"]
    work.edit("consequences", work.row, safeguards=[])
    assert work.listed("change-touches-study") == touching, "an edit of the draft clears nothing"
    work.amend(CHANGES, "alias", assessment="Like for like")
    work.send(CHANGES, work.entry("alias", tags=["ga 7"]))
    assert "alias" not in work.listed("change-touches-study")
    work.send(CHANGES, work.entry("alias", text="And a larger motor"))
    work.approve()
    assert "alias" in work.listed("change-touches-study")


def test_a_temporary_change_runs_over_by_time_alone(work, wait):
    work.send(
        CHANGES, [work.entry("T-1", -9, tags=["TI-99"], ends_on=work.day(0)), work.entry("T-2", -9, temporary=True)]
    )
    work.approve()
    assert set(work.drift()) == {"temporary-changes-endless"}
    wait(days=1)
    assert work.listed("temporary-change-overdue") == ["T-1"] and work.drift()["temporary-change-overdue"]["serious"]
    work.amend(CHANGES, "T-1", removed_on=work.day(0))
    assert "temporary-change-overdue" not in work.drift()


def test_an_incident_is_foreseen_only_by_an_approved_row(work):
    work.send(INCIDENTS, [work.entry("old", -900), work.entry("grave", -900, catastrophic=True)])
    work.approve()
    work.send(INCIDENTS, [work.entry("I-1", tags=["P-7"]), work.entry("I-2")])
    assert work.listed("incidents-unmatched") == ["I-1", "I-2", "grave"]
    work.amend(INCIDENTS, "I-1", consequence=work.row)
    work.amend(INCIDENTS, "grave", scenario=work.scenario)
    added = work.add_row(work.make("nodes", name="Sump"), "Overfill")
    work.amend(INCIDENTS, "I-2", unforeseen=True, consequence=added)
    assert set(work.drift()) == {"incident-unforeseen"} and work.drift()["incident-unforeseen"]["serious"]
    work.approve()
    assert work.drift() == {}


def test_a_fault_in_the_registers_is_an_alert(work, monkeypatch):
    work.approve()
    monkeypatch.setattr(drift.hooks, "beside_studies", [lambda *_: 1 / 0])
    assert set(work.drift()) == {"revision-unchecked"}


def test_with_no_approved_study_the_overview_says_what_has_run_over(work, client_as):
    work.send(CHANGES, work.entry("T-1", -9, ends_on=work.day(-1)))
    assert "1 temporary change is past its end" in client_as("viewer").get("/plants/unit-1/").text
