"""Files on their way in: reading as a job, bad input, reading again, and tiles."""

import hashlib
import io
import shutil
from wsgiref.util import setup_testing_defaults

import pytest
from django.urls import reverse
from PIL import Image

from apps.core.jobs import RunningJob
from apps.core.models import Job
from apps.drawings import reading
from apps.drawings.jobs import remove_unused_tiles
from apps.drawings.models import DrawingFile, Sheet, TagPattern, TagPlace
from apps.plants.models import Item
from benchmarks.drafting import Draft, save
from safetyweb import wsgi
from tests.drawings.at_drawing import FILES, places_in

SMALL = (400, 300)


def pdf(tmp_path, *sheets, password=None):
    """Each sheet is a list of words, written one under another."""
    drafts = [Draft(SMALL) for _ in sheets]
    for draft, words in zip(drafts, sheets, strict=True):
        for at, word in enumerate(words):
            draft.text(word, 100, 40 + 40 * at)
    return save(tmp_path / "made.pdf", drafts, password).read_bytes()


def test_a_set_is_read_sheet_by_sheet_and_waits_to_be_confirmed(upload, api, client_as, plant, monkeypatch):
    said, progress = [], RunningJob.progress
    monkeypatch.setattr(RunningJob, "progress", lambda job, *told: said.append(told) or progress(job, *told))
    content = (FILES / "cropped-two-sheets.pdf").read_bytes()
    sent = upload(content).json()
    assert (sent["state"], sent["sha256"]) == ("reading", hashlib.sha256(content).hexdigest())
    assert api.get(sent["job_url"]).json()["state"] == "done"
    assert {(0.5, "Read 1 of 2 sheets"), (1, "Read 2 of 2 sheets")} <= set(said)
    for sheet in Sheet.objects.all():
        assert set(sheet.tags.values_list("tag", flat=True)) == set(places_in("cropped-two-sheets.pdf", sheet.index))
        assert sheet.revision is None and sheet.suggested_number
    assert not Item.objects.exists()
    assert "2 sheets have been read" in client_as("viewer").get(reverse("drawings:list", args=[plant.code])).text
    again = upload(content, "copy.pdf")
    assert again.status_code == 400 and "uploaded before, as “set.pdf”" in again.json()["errors"]["file"][0]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda folder: pdf(folder, ["V-101"], password="secret"), "The PDF is encrypted"),
        (lambda folder: pdf(folder, ["V-101"])[:200], "The PDF is damaged"),
        (lambda folder: b"AC1032 a CAD file", "This is not a PDF"),
    ],
)
def test_a_bad_file_says_why_on_the_page_and_can_be_removed(upload, api, client_as, plant, tmp_path, make, message):
    url = f"/api/v1/drawing-files/{upload(make(tmp_path), '<b>bad.pdf').json()['id']}/"
    file = api.get(url).json()
    assert file["state"] == "failed" and message in file["failure"]
    page = client_as("engineer").get(reverse("drawings:list", args=[plant.code])).text
    assert message in page and "Not read" in page and "<b>bad" not in page
    assert api.delete(url).status_code == 204
    assert not DrawingFile.objects.exists()


def test_a_file_is_refused_unread_if_it_is_empty_or_too_large_or_a_viewers(upload, api_as, monkeypatch):
    monkeypatch.setattr(reading, "MOST_BYTES", 10)
    assert upload(b"").json()["errors"] == {"file": ["This file is empty."]}
    assert "larger than the limit" in upload(b"%PDF-1.7 ...").json()["errors"]["file"][0]
    assert upload(b"%PDF", client=api_as("viewer")).status_code == 403
    assert not DrawingFile.all_objects.exists() and not Job.objects.exists()


def test_a_scan_is_shown_and_says_that_it_has_no_tags(upload, client_as, plant):
    Image.new("L", (900, 600), 255).save(scan := io.BytesIO(), "PNG")
    upload(scan.getvalue(), "44-PID-007.png")
    sheet = Sheet.objects.get()
    assert sheet.problem and not sheet.tags.exists()
    page = client_as("engineer").get(reverse("drawings:confirm", args=[plant.code]))
    assert 'value="44-PID-007"' in page.text and "the file's name stands in" in page.text


def test_reading_again_keeps_what_people_did(upload, api, add, tmp_path, django_capture_on_commit_callbacks):
    file = upload(pdf(tmp_path, ["V-101", "V-102", "V-103", "P-201", "ZZZZZZ9"])).json()
    places = {place.tag: f"/api/v1/tag-places/{place.pk}/" for place in TagPlace.objects.all()}
    assert set(places) == {"V-101", "V-102", "V-103", "P-201"}
    api.delete(places["V-102"])
    api.patch(places["V-103"], {"tag": "V-130"}, format="json")
    add(TagPlace(sheet=Sheet.objects.get(), tag="XV-9", x=0.9, y=0.9))

    def read_again():
        with django_capture_on_commit_callbacks(execute=True):
            assert api.post(f"/api/v1/drawing-files/{file['id']}/read-again/").status_code == 200
        return sorted(TagPlace.objects.values_list("tag", flat=True))

    pattern = add(TagPattern(pattern="V-###"))
    add(Item(tag="ZZZZZZ9"))
    assert read_again() == ["V-101", "V-130", "XV-9", "ZZZZZZ9"]
    api.delete(f"/api/v1/tag-patterns/{pattern.pk}/")
    assert read_again() == ["P-201", "V-101", "V-130", "XV-9", "ZZZZZZ9"]


def test_tiles_are_made_again_after_a_restore(
    upload, client_as, plant, api, tmp_path, django_capture_on_commit_callbacks
):
    upload(pdf(tmp_path, ["V-101"]))
    sheet, viewer = Sheet.objects.get(), client_as("viewer")

    def tile(name="8_0_0.png"):
        return viewer.get(reverse("drawings:tile", args=[plant.code, sheet.pk, name]))

    first = tile().content
    assert Image.open(io.BytesIO(first)).format == "PNG"
    assert [tile(name).status_code for name in ("8_9_9.png", "99_0_0.png", "tile")] == [404] * 3
    shutil.rmtree(sheet.file.tiles_folder)
    assert api.get(f"/api/v1/drawing-sheets/{sheet.pk}/contents/").json()["tiles"]["ready"] is False
    with django_capture_on_commit_callbacks(execute=True):
        assert viewer.post(f"/api/v1/drawing-sheets/{sheet.pk}/tiles/").status_code == 202
    remove_unused_tiles()
    assert tile().content == first
    assert api.delete(f"/api/v1/drawing-sheets/{sheet.pk}/").status_code == 204
    remove_unused_tiles()
    assert not DrawingFile.objects.exists() and not sheet.file.tiles_folder.exists()


@pytest.mark.parametrize(
    ("route", "megabytes", "status"),
    [("drawing-files", 500, "201"), ("drawing-files", 501, "413"), ("imports", 65, "413")],
)
def test_only_a_drawing_may_pass_the_usual_limit_on_a_body(monkeypatch, route, megabytes, status):
    monkeypatch.setattr(wsgi, "django_application", lambda _, start_response: start_response("201 Created", []))
    environ = {"PATH_INFO": f"/api/v1/{route}/", "CONTENT_LENGTH": str(megabytes << 20)}
    setup_testing_defaults(environ)
    statuses = []
    wsgi.application(environ, lambda line, _: statuses.append(line[:3]))
    assert statuses == [status]
