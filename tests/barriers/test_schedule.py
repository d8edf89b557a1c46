from apps.sis.schedule import schedule


def due(site):
    return {line.label: (line.test.due, line.state) for line in schedule(site.plant)}


def test_ipls_and_sifs_share_one_schedule(site, client_as, api):
    site.drum()
    site.ipl("PSV-9", 0.01, test_interval_h=24 * 100, commissioned=site.day(-200))
    site.ipl("PSV-10", 0.01)
    site.post("PSV-9", "proof_test", -5)
    site.ipl("PSV-11", 0.01, test_interval_h=24 * 1000)
    site.send(*(site.record("PSV-11", "proof_test", day, result="pass") for day in (-1900, -900)))
    lines = due(site)
    assert lines["PSV-11"] == (site.day(100), "scheduled")
    assert lines["PSV-101"] == lines["XV-1"] == (site.day(335), "scheduled")
    # A test with no result is no test.
    assert (lines["PSV-9"], lines["PSV-10"]) == ((site.day(-100), "overdue"), (None, "no start date"))
    assert "PSV-9" in client_as("viewer").get("/plants/unit-1/proof-tests/").text
    assert "PSV-9" in api.get("/api/v1/proof-tests/?plant=unit-1").text


def test_due_dates_follow_the_approved_interval(approved):
    approved.edit(approved.relief, test_interval_h=5 * 8760)
    line = next(each for each in schedule(approved.plant) if each.label == "PSV-101")
    assert (line.test.due, line.first.drafted_h) == (approved.day(335), 5 * 8760)
    assert approved.barrier("PSV-101").next_test == approved.day(335)
