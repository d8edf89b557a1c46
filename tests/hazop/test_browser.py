"""The worksheet as a scribe uses it."""

import pytest
from playwright.sync_api import expect

from apps.hazop.models import Comment, Consequence, Deviation
from apps.hazop.selectors import load_tree
from apps.studies.models import ParkedQuestion, Safeguard
from tests.scribe import Scribe, written

pytestmark = pytest.mark.browser


def test_a_whole_meeting_without_the_mouse(page_as, study):
    scribe = Scribe(page_as("engineer"), study)
    scribe.do("<Alt+n>", "Feed drum", "<Tab Tab ArrowDown Tab Enter>")
    scribe.do("high le", "<ArrowDown Tab>", "Valve sticks", "<Tab>", "Overflow", "<Tab>", "Z9", "<Tab>")
    expect(scribe.page.locator(".grid-editor")).to_contain_text("“Z9” is not in this study's matrix")
    scribe.do(
        "<Escape>", "b4", "<Tab Tab Tab>", "Level alarm", "<Control+Enter>", "<img src=x> trip", "<Alt+r>", "Add a bund"
    )
    scribe.do("<Alt+q>", "Carry-over", "<Alt+s>", "level al", "<ArrowDown Enter>")
    scribe.do("<Alt+v>", "Low level", "<Alt+x>")
    scribe.saved()
    overflow = ("High level", "Valve sticks", "Overflow", "B4", ["Level alarm", "<img src=x> trip"], ["Add a bund"])
    carry_over = ("High level", "Valve sticks", "Carry-over", "", ["Level alarm"], [])
    assert written(study) == [("1.1.1.1", *overflow), ("1.1.1.2", *carry_over)]
    assert Safeguard.objects.count() == 2
    assert list(Deviation.objects.values_list("guideword", "no_credible_cause")) == [("more", False), ("less", True)]
    expect(scribe.cell("Level alarm")).to_contain_text("×2")
    expect(scribe.page.locator("td.is-risk").first).to_have_text("E")

    scribe.do("<Control+Home ArrowRight Control+d ArrowRight Alt+ArrowDown Control+Delete>").saved()
    assert [row[3] for row in written(study)] == ["Overflow", "Carry-over", "Carry-over"]
    scribe.do("<Control+z>").saved()
    assert [row[3] for row in written(study)] == ["Overflow", "Carry-over", "Carry-over", "Overflow"]
    scribe.do("<Control+z Control+z>").saved()
    assert len(written(study)) == 2
    scribe.do("<Control+y>").saved()
    assert len(written(study)) == 4

    scribe.do("<Control+h>", "sticks")
    scribe.page.get_by_label("Replace with").fill("jams $&")
    scribe.do("<Control+Enter>")
    expect(scribe.page.locator(".grid-toast")).to_have_text("Replaced in 2 cells.")
    scribe.do("<Escape Alt+m>", "Ask the vendor", "<Enter Escape Alt+p>", "Is it insulated?", "<Enter Escape>").saved()
    assert {row[2] for row in written(study)} == {"Valve jams $&"}
    assert (Comment.objects.get().author, ParkedQuestion.objects.get().text) == ("Engineer", "Is it insulated?")

    scribe.do("<Control+End Home>").paste(
        'No flow\tPump trips\t"Drum\nfills"\t3\tC\tH\t"1. Level alarm\n2. Standby"\r\n'
        "\t\t\t\t\t\t=Rounds\r\n"
        '\t6" line blocks\tSurge\t9\tD\r\n'
    ).saved()
    assert written(study)[4:] == [
        ("1.3.1.1", "No flow", "Pump trips", "Drum\nfills", "C3", ["Level alarm", "Standby", "=Rounds"], []),
        ("1.3.2.1", "No flow", '6" line blocks', "Surge", "D", [], []),
    ]
    assert Consequence.objects.get(text="Surge").notes.endswith(": 9")
    scribe.at("Drum").do("<Shift+End Control+c>")
    copied = scribe.page.evaluate("navigator.clipboard.readText()").replace("\r", "")
    assert copied.startswith('"Drum\nfills"\t3\tC\tC3\tLevel alarm\t')
    assert "\n\t\t\t\t'=Rounds\t" in copied

    scribe.do("<Alt+n>", "Feed pump", "<Tab Tab ArrowDown ArrowDown Tab Enter>").saved()
    assert ("2.1.1.1", "No flow", "The pump trips or loses power") in [row[:3] for row in written(study)]
    scribe.do("<Control+g>", "drum", "<Enter ?>")
    expect(scribe.page.get_by_role("dialog")).to_contain_text("Duplicate the node")
    expect(scribe.cell("Valve jams")).to_be_visible()


def test_no_edit_is_lost_or_overwritten(page_as, study, sheet):
    one, other = Scribe(page_as("engineer"), study), Scribe(page_as("supervisor"), study)
    first = Consequence.objects.filter(pk=sheet.rows[0].pk)

    # A colleague's edit arrives while this one is being typed.
    one.at("Liquid carries over").do("Mine")
    other.at("Liquid carries over").do("Theirs", "<Enter>")
    expect(one.cell("Theirs")).to_be_attached()
    one.do("<Enter>")
    expect(one.page.locator(".grid-problems blockquote")).to_have_text(["Mine", "Theirs"])
    assert first.get().text == "Theirs"
    one.page.get_by_role("button", name="Keep mine").click()
    one.saved()
    expect(other.cell("Mine")).to_be_visible()
    other.do("<Control+z>")
    expect(other.page.locator(".grid-toast")).to_contain_text("their edit stays")
    assert first.get().text == "Mine"

    # What follows from a text waits with it, or "Low level" and "High pressure" would make "Low pressure".
    one.at("High level").do("High pressure")
    other.at("High level").do("Low level", "<Enter>").saved()
    one.do("<Enter>").status("1 not saved")
    one.page.get_by_role("button", name="Keep theirs").click()
    one.saved()
    assert Deviation.objects.filter(text="Low level", guideword="less", parameter="level").exists()

    # The server takes an edit but its answer is lost; more edits queue; the page is reloaded.
    one.page.route("**/operations/", lambda route: (route.fetch(), route.abort()))
    one.at("Mine").do("<Alt+c>", "Typed offline", "<Enter>")
    one.at("Mine").do("<Alt+s>", "My guard", "<Enter>")
    one.at("Seals fail").do("Words for a deleted row", "<Enter>")
    one.status("4 edits kept")
    other.at("Mine").do("<Alt+s>", "Their guard", "<Enter>")
    other.at("Seals fail").do("<Control+Delete>").saved()
    one.page.reload()
    expect(one.cell("Typed offline")).to_be_visible()

    # The login has expired by the time that the server is back.
    cookies = one.page.context.cookies()
    one.page.context.clear_cookies()
    one.page.unroute_all(behavior="ignoreErrors")
    one.status("Signed out")
    one.page.context.add_cookies(cookies)
    one.status("1 not saved")
    expect(one.page.locator(".grid-problems")).to_contain_text("Words for a deleted row")
    one.page.get_by_role("button", name="Restore the row and save").click()
    one.saved()
    causes = next(load_tree(study).deviations()).causes
    assert [cause.text for cause in causes] == ["LV-101 fails closed", "Typed offline", "The pump stops"]
    assert causes[2].consequences[0].text == "Words for a deleted row"
    assert written(study)[0][5] == ["Alarm", "LSHH-103 trip", "My guard", "Their guard"]

    # Undoing "add a row" must not take along what a colleague put under it, even before that has arrived here.
    one.at("The pump stops").do("<Control+d>").saved()
    copy = next(load_tree(study).deviations()).causes[3]
    expect(other.cell(copy.number)).to_be_visible()
    one.page.route("**/changes/*", lambda route: route.abort())
    other.at(copy.number).do("<Control+Shift+Enter>", "Built upon", "<Enter>").saved()
    one.do("<Control+z>")
    expect(one.page.locator(".grid-toast")).to_contain_text("Left as it is")
    assert "Built upon" in [row[3] for row in written(study)]


def test_shared_rows_are_edited_everywhere_or_replaced_here(page_as, study, sheet):
    scribe = Scribe(page_as("engineer"), study)
    scribe.at("Alarm").do("<Enter>", " on level", "<Enter Alt+ArrowUp>")
    scribe.at("Alarm").do("<Alt+u>")
    expect(scribe.page.get_by_role("dialog").get_by_role("option")).to_have_count(2)
    # The first key after a dialog is easily lost.
    scribe.do("<Escape>", "Gauge", "<Enter>")
    scribe.at("Seals fail").do("<Alt+r>", "R1", "<Enter>")
    scribe.at("Liquid carries").do("<Tab>").paste("1\tA\n2\tA\n")
    scribe.do("<Control+Shift+d Enter>").saved()
    rows = [(row[0], *row[4:]) for row in written(study)]
    drum = [
        ("1.1.1", "A1", ["LSHH-103 trip", "Gauge"], ["Test it"]),
        ("1.1.2", "A2", [], []),
        ("1.2.1", "B3", [], ["Test it"]),
    ]
    copies = [(f"{node}.{number}", *rest) for node in (1, 2) for number, *rest in drum]
    assert rows == [*copies, ("3.1.1.1", "", ["Alarm on level"], [])]
