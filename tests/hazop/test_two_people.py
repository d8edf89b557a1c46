"""Two people in one node: what each types arrives as they meant it, or they are asked."""

import json
import uuid

import pytest
from playwright.sync_api import expect

from apps.hazop.models import Cause, Consequence, Deviation
from apps.hazop.recalibration import move_to_criteria, preview
from apps.plants.models import Node
from apps.studies.models import Recommendation, Safeguard
from tests.scribe import Scribe, written

pytestmark = pytest.mark.browser
expect.set_options(timeout=20_000)

TO_RISK = "<Tab Tab Tab>"
TO_SAFEGUARDS = "<Tab Tab Tab Tab>"


@pytest.fixture
def pair(page_as, study, sheet):
    return Scribe(page_as("engineer"), study), Scribe(page_as("supervisor"), study)


@pytest.fixture
def change(operate):
    """A colleague's edit through the API."""

    def send(kind, row, action="update", **values):
        assert operate({"action": action, "type": kind, "id": str(row.pk), "values": values}).status_code == 200

    return send


def rank(row):
    row.refresh_from_db()
    return row.before_likelihood + row.before_people


def under(study, deviation):
    return sorted(row[2:] for row in written(study) if row[1] == deviation)


@pytest.mark.postgresql
def test_a_cell_conflicts_as_a_whole_and_has_one_card(pair, sheet):
    one, other = pair
    row = sheet.rows[1]

    # From D2, one changes only the likelihood and the other only the severity.
    one.at("The drum overflows").do(TO_RISK, "D4")
    other.at("The drum overflows").do(TO_RISK, "C2", "<Enter>").saved()
    one.do("<Enter>").status("1 not saved")
    assert rank(row) == "C2"
    expect(one.cards.locator("blockquote")).to_have_text(["D4", "C2"])
    expect(one.cards.locator("h2")).to_have_text("Two edits of consequence 1.1.1.2 (risk, before safeguards)")
    expect(one.cards).to_contain_text("Feed drum › High level › LV-101 fails closed › The drum overflows")
    one.choose("Keep mine").saved()
    assert rank(row) == "D4"

    # Agreeing on one half is no agreement. What is typed in the cell afterwards belongs on the same card.
    other.sees("The drum overflows").at("The drum overflows").do("<Tab>")
    expect(other.cursor).to_have_text("4")
    one.line("cut").at("The drum overflows").do(TO_RISK, "B5", "<Tab>")
    one.at("The drum overflows").do("<Tab>", "3", "<Tab>")
    other.at("The drum overflows").do(TO_RISK, "B4", "<Enter>").saved()
    one.line("").status("1 not saved")
    assert rank(row) == "B4"
    expect(one.cards.locator("blockquote")).to_have_text(["B3", "B4"])
    one.choose("Keep theirs").saved()

    # Two cells are two edits.
    one.line("cut").at("The drum overflows").do("<Tab>", "1", "<Tab>")
    other.at("The drum overflows").do("<Tab Tab>", "A", "<Tab>").saved()
    one.line("").saved()
    assert rank(row) == "A1"

    # Two edits of one cell with no connection, and a reload before the choice.
    one.line("cut").at("Seals fail").do("First thought", "<Tab>").at("First thought").do("Second thought", "<Tab>")
    other.at("Seals fail").do("Theirs", "<Enter>").saved()
    one.line("").status("1 not saved").page.reload()
    expect(one.cards.locator("blockquote")).to_have_text(["Second thought", "Theirs"])
    other.at("Theirs").do("Theirs again", "<Enter>").saved()
    expect(one.cards.locator("blockquote")).to_have_text(["Second thought", "Theirs again"])
    one.do("<Alt+PageDown>").sees("The pump runs dry").choose("Show the row")
    expect(one.cursor).to_contain_text("Theirs again")
    one.choose("Keep mine").saved()
    assert Consequence.objects.get(pk=sheet.rows[2].pk).text == "Second thought"


@pytest.mark.postgresql
def test_the_cursor_keeps_to_its_row_and_the_same_words_are_one_row(pair, study):
    one, other = pair
    for deviation in ("Low level", "No heat", "High pressure"):
        other.do("<Control+End Home>", deviation, "<Enter>")
    other.saved()

    # An empty cell is filled by a colleague while it is being typed in, and another while the cursor waits in it.
    one.sees("High pressure").at("Low level").do("<Tab>", "My cause")
    other.at("Low level").do("<Tab>", "Their cause", "<Tab>", "Their effect", "<Tab>").saved()
    one.sees("Their effect").do("<Tab>")
    other.sees("My cause").at("My cause").do("<Tab>", "Their second", "<Tab>").saved()
    one.sees("Their second").do("My effect", TO_RISK, "B2", "<Tab>").saved()
    assert under(study, "Low level") == [
        ("My cause", "My effect", "B2", [], []),
        ("My cause", "Their second", "", [], []),
        ("Their cause", "Their effect", "", [], []),
    ]

    # A rank typed on an empty line makes a row of its own.
    one.at("No heat").do("<Tab Tab>", TO_RISK, "C3")
    other.at("No heat").do("<Tab>", "Pump trips", "<Tab>", "Tank runs over", TO_RISK, "E1", "<Tab>").saved()
    one.sees("Tank runs over").do("<Tab>", "My guard", "<Tab>").saved()
    assert under(study, "No heat") == [("", "", "C3", ["My guard"], []), ("Pump trips", "Tank runs over", "E1", [], [])]

    # The same new words from both, through an outage, however the row was begun.
    for scribe, guard in ((one, "PSV"), (other, "Vent")):
        scribe.line("cut").at("High pressure").do("<Tab>", "Outlet shut", "<Tab>", "Drum bursts", TO_SAFEGUARDS)
        scribe.do(guard, "<Alt+r>", "Fit a trip", "<Alt+c>", "Fire", "<Tab>", f"{guard} lifts", "<Tab>")
    one.line("deaf").page.wait_for_timeout(500)
    other.line("").saved()
    one.line("").saved().do("5", "<Tab>").saved()
    [fire, vent, burst] = under(study, "High pressure")
    assert (fire, vent) == (("Fire", "PSV lifts", "5", [], []), ("Fire", "Vent lifts", "", [], []))
    assert (burst[:2], sorted(burst[3]), burst[4]) == (("Outlet shut", "Drum bursts"), ["PSV", "Vent"], ["Fit a trip"])
    causes = Cause.objects.filter(deviation__text="High pressure")
    assert sorted(cause.text for cause in causes) == ["Fire", "Outlet shut"]
    assert Recommendation.objects.filter(text="Fit a trip").count() == 1

    # So does a node.
    for scribe, cause in ((one, "Fouling"), (other, "Leak")):
        scribe.line("cut").do("<Alt+n>", "Cooler", "<Tab Tab ArrowDown Tab Enter>")
        scribe.do("Hot", "<Tab>", cause, "<Tab>")
    other.line("").saved()
    one.line("").saved().sees("Leak").do("Runaway", "<Tab>").saved()
    assert (Node.objects.filter(name="Cooler").count(), Deviation.objects.filter(text="Hot").count()) == (1, 1)
    assert under(study, "Hot") == [("Fouling", "Runaway", "", [], [])]


def test_a_late_deletion_asks_before_it_takes_a_colleagues_work(page_as, study, sheet, operate, change):
    scribe, before = Scribe(page_as("engineer"), study), written(study)

    # What one has put under it oneself is no reason to ask.
    scribe.line("cut").at("Seals fail").do("<Alt+c>", "Mine", "<Tab>", "My effect", "<Tab>").page.reload()
    scribe.at("Mine").do("<Control+Delete>").line("").saved()
    assert written(study) == before

    scribe.line("cut").at("The pump stops").do("<Control+Delete>")
    values = {"cause": str(sheet.rows[2].cause_id), "text": "Theirs"}
    assert operate({"action": "create", "type": "consequence", "values": values}).status_code == 200
    scribe.line("").status("1 not saved").sees("Theirs")
    expect(scribe.cards).to_contain_text("Not deleted: cause 1.1.2")
    scribe.choose("Keep it").saved()

    # A deletion that was undone asks nothing.
    scribe.line("cut").at("The pump stops").do("<Control+Delete Control+z>")
    change("consequence", sheet.rows[2], text="Seals burn")
    scribe.line("").saved().sees("Seals burn")
    assert len(written(study)) == len(before) + 1

    scribe.line("cut").at("The pump stops").do("<Control+Delete>")
    change("consequence", sheet.rows[2], safeguards=[str(Safeguard.objects.first().pk)])
    scribe.line("").choose("Delete it anyway").saved()
    assert written(study) == [*before[:2], before[3]]


def test_nothing_is_taken_from_under_the_keys(page_as, study, sheet, stricter, actor, change):
    scribe = Scribe(page_as("engineer"), study)
    scribe.page.evaluate("window.sameLoad = true")

    # The study is moved to other criteria in mid-sentence, and a rank from before is still on its way.
    scribe.line("cut").at("Seals fail").do(TO_RISK, "A1", "<Tab>", "Half a sen")
    codes = {"likelihood": {"D": "U"}}
    move_to_criteria(actor, study, stricter, codes, preview(study, stricter, codes).fingerprint)
    scribe.line("")
    expect(scribe.page.locator(".grid-toast")).to_contain_text("other risk criteria")
    scribe.do("tence", "<Tab>").status("1 not saved")
    expect(scribe.cards).to_contain_text("these codes may mean something else")
    assert written(study)[2][1:6] == ("High level", "The pump stops", "Seals fail", "B3", ["Half a sentence"])
    scribe.choose("Save it anyway").saved()
    scribe.at("Liquid carries").do(TO_RISK, "U2", "<Tab>").saved()
    assert (rank(sheet.rows[2]), rank(sheet.rows[0])) == ("A1", "U2")
    risk = scribe.page.locator("td.is-risk").first
    expect(risk).to_have_text("H")
    expect(risk).not_to_have_css("background-color", "rgba(0, 0, 0, 0)")

    # The row is deleted in mid-sentence, and then what it lay in. Typing goes on along the row.
    before = written(study)
    scribe.at("The drum overflows").do("Spills to")
    change("consequence", sheet.rows[1], "delete")
    change("cause", sheet.rows[1].cause, "delete")
    scribe.sees("Liquid carries", 0).do(" the bund", TO_RISK, "B4", "<Tab>", "Bund", "<Tab>").status("1 not saved")
    assert [row[1:] for row in written(study)] == [row[1:] for row in before[2:]]
    expect(scribe.cards.locator("blockquote")).to_have_text("Spills to the bund\nB4\nBund")
    assert scribe.page.evaluate("window.sameLoad")

    # After a reload the page knows neither the row nor its parent, and the keys go nowhere.
    scribe.page.reload()
    expect(scribe.cards).to_contain_text("Feed drum › High level › LV-101 fails closed › The drum overflows")
    scribe.do("Stray", "<Enter>").choose("Restore the row and save").saved()
    spill = ("1.1.1.2", "High level", "LV-101 fails closed", "Spills to the bund", "B4", ["Bund"], [])
    assert written(study) == [before[0], spill, *before[2:]]

    # A node that is slow to come does not take the cursor from what has been begun meanwhile.
    scribe.page.wait_for_selector("[data-ready]")
    held = []
    scribe.page.route("**/rows/*", lambda route: held.append(route))
    scribe.page.reload()
    scribe.at("Seals fail").do("<Alt+PageDown>", "Seals")
    with scribe.page.expect_response("**/rows/*"):
        held[0].continue_()
    scribe.page.wait_for_timeout(200)
    scribe.do(" burn", "<Tab>").saved()
    assert [row[3] for row in written(study)[2:]] == ["Seals burn", "The pump runs dry"]
    scribe.page.unroute_all(behavior="ignoreErrors")

    # New rows under a parent that has gone with its node.
    scribe.line("cut").at("Seals burn").do("<Alt+q>", "Late", "<Tab>", "2", "<Tab>")
    change("study_node", sheet.rows[0].cause.deviation.study_node, "delete")
    scribe.line("").status("1 not saved").sees("The pump runs dry").do("3", "<Tab>")
    assert [row[1:] for row in written(study)] == [before[3][1:]]
    scribe.do("<Escape Escape>").choose("Restore the row and save").saved()
    assert written(study)[3][:5] == ("1.1.2.2", "High level", "The pump stops", "Late", "2")


def test_new_words_take_over_nothing_that_was_decided(page_as, study, sheet, change):
    first = Recommendation.objects.get()
    change("recommendation", first, state="verified", owner="Maintenance")
    scribe = Scribe(page_as("engineer"), study)

    def register():
        return list(Recommendation.objects.values_list("number", "text", "state", "owner"))

    scribe.at("Test it").do("<F2>", " yearly", "<Enter>")
    expect(scribe.page.locator(".grid-toast")).to_contain_text("R1 is still verified")
    scribe.do("Fit a radar", "<Enter>").saved()
    assert register() == [(1, "Test it yearly", "verified", "Maintenance"), (2, "Fit a radar", "open", "")]

    # An open one keeps its number, unless a colleague has decided it meanwhile.
    scribe.do("Fit a float", "<Enter>").saved().line("cut").do("Fit a probe", "<Enter>")
    change("recommendation", Recommendation.objects.get(number=2), state="done")
    scribe.line("").saved()
    assert register()[1:] == [(2, "Fit a float", "done", ""), (3, "Fit a probe", "open", "")]
    expect(scribe.cursor).to_contain_text("R3 Fit a probe")

    # Nor does a decision pass to words that came meanwhile.
    scribe.do("<Alt+w>").page.get_by_label("State").select_option("verified")
    change("recommendation", Recommendation.objects.get(number=3), text="Fit nothing")
    scribe.page.get_by_label("State").press("Enter")
    expect(scribe.cards).to_contain_text("chosen for other words")
    scribe.choose("Discard").saved()

    # Rejecting asks for the reason, and the Enter that ends it saves.
    scribe.sees("Fit nothing").do("<Alt+w>").page.get_by_label("State").select_option("rejected")
    scribe.do("Too dear", "<Enter>").saved()
    assert Recommendation.objects.filter(number=3, state="rejected", reason="Too dear").exists()

    # Clearing the old words inside the editor is typing over them too.
    scribe.do("<F2 Control+a>", "Start again", "<Enter>").saved()
    assert register()[2:] == [(3, "Fit nothing", "rejected", ""), (4, "Start again", "open", "")]

    # A safeguard that a colleague has meanwhile listed, or reworded, leaves each row with what was typed there.
    trip, alarm = (Safeguard.objects.get(text=text) for text in ("LSHH-103 trip", "Alarm"))
    scribe.line("cut").at("LSHH-103 trip").do("Weir", "<Enter>")
    scribe.at("Seals fail").do(TO_SAFEGUARDS, "Alarm", "<Enter>")
    change("consequence", sheet.rows[1], safeguards=[str(trip.pk)])
    change("safeguard", alarm, text="Horn")
    scribe.line("").saved()
    assert [row[5] for row in written(study)] == [["Horn", "Weir"], ["LSHH-103 trip"], ["Alarm"], ["Horn"]]

    # The register.
    page = scribe.page
    page.goto(study.url_of("studies:study_recommendations"))
    page.locator("[data-cell$=':state']").last.click()
    page.get_by_role("cell").get_by_label("state").select_option("rejected")
    expect(page.get_by_label("Why is it rejected?")).to_be_visible()
    scribe.do("No room", "<Enter>")
    expect(page.locator("[data-cell$=':reason']").last).to_have_text("No room")
    assert register()[3][2] == "rejected"
    page.locator("[data-cell$=':text']").first.focus()
    scribe.do("P")
    expect(page.locator("[data-cell] textarea")).to_be_focused()
    scribe.do("aint it", "<Enter>")
    expect(page.get_by_role("alert")).to_contain_text("The state of R1 was chosen for its old wording")
    scribe.do("<Enter>")
    expect(page.locator("[data-cell$=':state']").first).to_have_text("Open")
    assert register()[0][1:3] == ("Paint it", "open")
    # One's own edit is no colleague's, though the page has not been drawn again since.
    page.locator("[data-cell$=':text']").first.click()
    scribe.do("<End>", " red")
    with page.expect_response("**/operations/"):
        page.locator("[data-cell$=':state']").first.click()
    page.get_by_role("cell").get_by_label("state").select_option("done")
    with page.expect_response("**/operations/"):
        scribe.do("<Enter>")
    assert register()[0][1:3] == ("Paint it red", "done")


def test_a_key_that_an_input_method_takes_ends_no_edit(page_as, study, sheet):
    scribe = Scribe(page_as("engineer"), study)
    page = scribe.page
    keys = page.context.new_cdp_session(page)

    def press_for_the_input_method(key):
        keys.send("Input.dispatchKeyEvent", {"type": "rawKeyDown", "key": key, "windowsVirtualKeyCode": 229})

    def compose(text):
        """Chromium sends the key during the composition, and Safari after it."""
        keys.send("Input.imeSetComposition", {"text": text, "selectionStart": len(text), "selectionEnd": len(text)})
        page.evaluate(
            """document.activeElement.dispatchEvent(
                new KeyboardEvent("keydown", {key: "Enter", isComposing: true, bubbles: true, cancelable: true}))"""
        )
        keys.send("Input.insertText", {"text": text})
        for key in ("Enter", "Escape", "Tab"):
            press_for_the_input_method(key)

    def still_typing(text):
        compose(text)
        compose("弁")
        expect(page.locator(":focus")).to_have_value(f"{text}弁")

    # Letters that come with no key keep their order. After Esc, a click gives Tab back to the sheet.
    scribe.do("<Escape>").at("The pump stops").do("<Tab>")
    page.keyboard.type("Überdruck")
    expect(page.locator(":focus")).to_have_value("Überdruck")
    scribe.do("<Tab>").at("Überdruck")
    still_typing("安全")
    scribe.do("<Enter>").saved()
    assert [row[3] for row in written(study)][1:] == ["The drum overflows", "安全弁", "The pump runs dry"]
    for opening in ("<Control+g>", "<Alt+p>", "<Control+f>"):
        scribe.do(opening)
        still_typing("Feed" if opening == "<Control+g>" else "安全")
        scribe.do("<Escape>")
    scribe.do("<Control+g>")
    compose("pump")
    expect(page.get_by_role("dialog")).to_be_visible()

    page.goto(Safeguard.objects.first().study.url_of("studies:safeguards"))
    page.locator("[data-cell$=':items']").first.click()
    expect(page.locator(".picker input")).to_be_focused()
    compose("LV-101")
    expect(page.locator(".picker input")).to_have_value("LV-101")
    page.goto(sheet.drum.get_absolute_url())
    page.locator("[data-cell$=':intent']").click()
    still_typing("安全")
    scribe.do("<Enter>")
    expect(page.locator("[data-cell$=':intent']:not(.editing)")).to_have_text("安全弁")


def test_words_for_nothing_make_no_record_and_a_node_keeps_its_name_to_itself(page_as, study, sheet):
    scribe = Scribe(page_as("engineer"), study)
    scribe.do("<Control+End Home>").paste(
        "Deviation\tCause\tConsequence\tS\tL\tSafeguards\tRecommendations\tOwner\n"
        "No flow\tStrainer blocks\tWet gas\t2\tB\tNo safeguards identified\tNo action\tN/A\n"
        '\tPump stops\tBackflow\tN/A\t-\t"1. No flow alarm\n2. None"\tNO FURTHER ACTION REQUIRED.\t\n'
        "\tValve shut\tn/a\t\t\tRounds\t-\t\n"
        "Reverse flow\tNone\tN/A\t\t\tN/A\tN/A\t\n"
    )
    scribe.at("Seals fail").do(TO_SAFEGUARDS).paste("N/A")
    expect(scribe.page.locator(".grid-toast")).to_contain_text("makes no record")
    scribe.do("None identified", "<Enter>").saved()
    assert [row[1:] for row in written(study)[2:-1]] == [
        ("High level", "The pump stops", "Seals fail", "B3", [], []),
        ("No flow", "Strainer blocks", "Wet gas", "B2", [], []),
        ("No flow", "Pump stops", "Backflow", "", ["No flow alarm"], []),
        ("No flow", "Valve shut", "", "", ["Rounds"], []),
    ]
    assert not Consequence.objects.exclude(notes="").exists()
    assert Deviation.objects.filter(text="Reverse flow", no_credible_cause=True, causes=None).exists()

    scribe.do("<Alt+i Control+a>", "feed  PUMP", "<Enter>")
    expect(scribe.page.get_by_role("dialog")).to_contain_text("Another node of the plant has this name.")
    scribe.page.goto(sheet.drum.get_absolute_url())
    scribe.page.locator("[data-cell$=':name']").click()
    scribe.do("<Control+a>", "Feed pump", "<Enter>")
    expect(scribe.page.get_by_role("alert")).to_have_text("Another node of the plant has this name.")
    scribe.do("<Escape>")


def test_what_the_released_page_left_in_the_browser_goes_through(page_as, plant, people, study, sheet):
    """Batches and cards as release 0.1.0 shelved them."""
    rows = [str(row.pk) for row in sheet.rows]

    def update(row, text, old):
        return {"action": "update", "type": "consequence", "id": row, "values": {"text": text}, "old": {"text": old}}

    def batch(operation):
        return {"id": str(uuid.uuid4()), "label": "Edit", "operations": [operation], "yields": False, "attempts": 0}

    def conflict(text):
        found = {"type": "consequence", "id": rows[1], "field": "text", "yours": text, "theirs": "The drum overflows"}
        return {"conflict": {**found, "values": {"text": text}}, "message": "A colleague changed this."}

    gone = {"type": "consequence", "id": rows[3], "deleted": True}
    shelves = {
        "queue": [
            batch(update(rows[0], "Queued", "Liquid carries over")),
            batch(update(rows[2], "Stale", "Seals")),
            batch({"action": "delete", "type": "cause", "id": str(sheet.rows[3].cause_id)}),
        ],
        "problems": [
            conflict("First"),
            conflict("Second"),
            {"label": "Edit", "operations": [update(rows[3], "Kept", "The pump runs dry")], "current": gone},
        ],
    }
    stored = {
        f"safetyweb.{name}.{people.engineer.pk}.{plant.code}.{study.pk}.{stamp}": json.dumps(
            {"message": "", **record, "stamp": stamp, "key": str(stamp)}
        )
        for name, records in shelves.items()
        for stamp, record in enumerate(records, 1)
    }
    page = page_as("engineer")
    page.add_init_script(f"Object.assign(localStorage, {json.dumps(stored)})")
    scribe = Scribe(page, study).status("3 not saved")
    scribe.choose("Keep mine").choose("Restore the row and save").choose("Keep mine").saved()
    assert [row[3] for row in written(study)] == ["Queued", "Second", "Stale", "Kept"]
