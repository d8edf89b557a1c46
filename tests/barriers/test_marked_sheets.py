"""Drawings in a study's snapshot and reports, and the alert for a barrier that leaves one."""

import hashlib
import io
from pathlib import Path

import pypdfium2
import pytest
from PIL import Image
from pypdf import PdfReader, PdfWriter
from pypdf.generic import ArrayObject, DictionaryObject, NameObject, TextStringObject

from apps.core import jobs
from apps.core.files import store_file
from apps.core.snapshots import take_snapshot
from apps.drawings.chapters import marked_sheets
from apps.drawings.models import DrawingFile, DrawingRevision, Mark, PlantDrawing, Sheet, TagPlace
from apps.drawings.snapshot import DrawingsSection
from apps.plants.models import Node
from apps.reviews.drift import drift_of
from apps.studies.models import Drawing, StudyNode
from benchmarks.drafting import Draft, save
from tests.printed import printed
from tests.reviews.test_reports import fetch_pdf

FILES = Path(__file__).parents[1] / "drawings" / "files"


def file_revision(site, label, tags=(), content=b"%PDF", number="PID-1", index=0, problem=""):
    """`tags` stand in a row across the top of its one sheet, which is returned."""
    drawing = PlantDrawing.objects.filter(number=number).first() or site.add(PlantDrawing(number=number))
    revision = site.add(DrawingRevision(drawing=drawing, label=label, position=drawing.revisions.count()))
    stored = store_file(site.plant, f"{label}.pdf", content, "application/pdf")
    file = site.add(DrawingFile(file=stored, name=stored.name, sha256=stored.sha256, is_read=True))
    size = {"width_pt": 1191, "height_pt": 842, "width_px": 1191, "height_px": 842}
    sheet = site.add(Sheet(file=file, index=index, revision=revision, problem=problem, **size))
    for place, tag in enumerate(tags, 1):
        site.add(TagPlace(sheet=sheet, tag=tag, x=place / 10, y=0.1, origin="read"))
    return sheet


def marked(site, sheet, name="Feed drum"):
    """The study uses the sheet, and has a node whose area is the sheet's top left."""
    node = site.add(Node(name=name))
    site.add(StudyNode(study=site.study, node=node, position=Node.objects.count()))
    site.add(Drawing(study=site.study, number=sheet.revision.drawing.number, revision=sheet.revision.label))
    corners = [[0.03, 0.03], [0.25, 0.03], [0.25, 0.3], [0.03, 0.3]]
    return site.add(Mark(sheet=sheet, node=node, shape="area", points=corners))


def test_a_snapshot_names_the_file_by_hash_and_says_what_the_study_left_out(site):
    sheet = file_revision(site, "A", ["PT-1", "PT-2", "PT-3", "PT-4"])
    mark = marked(site, sheet)
    site.edit(site.item("PT-3"), node=mark.node)
    site.add(Drawing(study=site.study, number="PID-9", revision="C"))
    first, section = take_snapshot(site.study), DrawingsSection()
    said = printed(*marked_sheets(first))
    assert f"SHA-256: {hashlib.sha256(b'%PDF').hexdigest()}" in said
    assert "Tags in no node: 1 of 4: PT-4" in said and "Nodes: 1 Feed drum" in said
    assert "no file, and are not included: PID-9 rev. C" in said
    assert not list(section.open_points(first))

    file_revision(site, "B")
    site.edit(mark, confirmed=False, points=[[0, 0], [1, 0], [1, 1]])
    second = take_snapshot(site.study)
    assert [point.text for point in section.open_points(second)] == [
        "The study used PID-1 rev. A, and the latest is revision B.",
        "Marks taken over onto PID-1 rev. A are not confirmed: Feed drum.",
    ]
    assert [(each.what, each.after) for each in section.differences(first, second)] == [
        ("Marks of Feed drum", "1 mark (redrawn)")
    ]


def _scan():
    Image.new("1", (2382, 1684), 1).save(file := io.BytesIO(), "png", dpi=(144, 144))
    return file.getvalue()


def _with_hidden_layer(folder):
    draft = Draft()
    draft.strokes.append("/OC /Old BDC 0 0 1191 842 re f EMC")
    writer = PdfWriter(clone_from=save(folder / "layers.pdf", [draft]))
    layer = writer._add_object(DictionaryObject({NameObject("/Type"): NameObject("/OCG")}))
    writer.pages[0]["/Resources"][NameObject("/Properties")] = DictionaryObject({NameObject("/Old"): layer})
    off = DictionaryObject({NameObject("/OFF"): ArrayObject([layer])})
    listed = {NameObject("/OCGs"): ArrayObject([layer]), NameObject("/D"): off}
    writer.root_object[NameObject("/OCProperties")] = DictionaryObject(listed)
    script = {NameObject("/S"): NameObject("/JavaScript"), NameObject("/JS"): TextStringObject("app.alert(1)")}
    writer.pages[0][NameObject("/AA")] = DictionaryObject({NameObject("/O"): DictionaryObject(script)})
    writer.write(file := io.BytesIO())
    return file.getvalue()


def test_reports_end_with_each_sheet_at_its_own_size_with_its_marks_and_legend(site, api_as, tmp_path):
    contents = [(FILES / name).read_bytes() for name in ("turned.pdf", "cropped-two-sheets.pdf")]
    for place, content in enumerate([*contents, _scan(), _with_hidden_layer(tmp_path)]):
        sheet = file_revision(site, "A", content=content, number=f"PID-{place}", index=int(place == 1))
        marked(site, sheet, f"Überdruck {place}")
    pdf = fetch_pdf(api_as("viewer"), site.study.pk, "drawings")
    assert b"JavaScript" not in pdf
    sheets = list(pypdfium2.PdfDocument(pdf))[-4:]
    for place, page in enumerate(sheets):
        assert page.get_size() == pytest.approx((1191, 842), rel=1e-3)
        assert f"Überdruck {place}" in page.get_textpage().get_text_range()
        picture = page.render(scale=0.5).to_pil().convert("RGB")
        assert picture.getpixel((40, 100)) != (255, 255, 255) == picture.getpixel((300, 14))
    assert "TAHH" in sheets[0].get_textpage().get_text_bounded(260, 650, 400, 700)
    assert "4003B" in sheets[1].get_textpage().get_text_range()
    assert len(PdfReader(io.BytesIO(fetch_pdf(api_as("viewer"), site.study.pk))).pages[-1].images) == 1


def test_a_report_is_not_drawn_without_a_sheet_that_it_names(site, api):
    marked(site, sheet := file_revision(site, "A"))
    sheet.file.file.path.write_bytes(b"other")
    job = api.post("/api/v1/reports/", {"subject": site.study.pk, "report": "drawings"}).json()
    jobs.execute(job["id"])
    assert "The drawing “A.pdf” does not match its SHA-256" in api.get(job["url"]).json()["error"]


def test_an_approved_study_is_told_of_a_revised_drawing_until_it_is_approved_on_that(site):
    def alerts():
        return [each.drift for each in drift_of(site.plant) if each.drift.code == "drawing-revised"]

    marked(site, file_revision(site, "A", ["TI-1", "TI-2", "TI-3"]))
    site.approve()
    file_revision(site, "0", ["TI-8"], number="PID-2")
    assert not alerts()
    file_revision(site, "B", ["TI-1", "TI-9"])
    site.edit(site.study.drawings.get(), revision="B")
    (alert,) = alerts()
    assert (alert.title, alert.serious) == ("PID-1 has a newer revision than the study used", False)
    assert [each.text for each in alert.evidence] == [
        "PID-1 rev. B, in place of revision A. 1 tag came and 2 went, touching Feed drum."
    ]
    site.approve()
    assert not alerts()


def test_a_credited_tag_that_leaves_the_drawings_raises_an_alert(approved):
    def alerts():
        return {each.drift.code: each.drift for each in drift_of(approved.plant)}

    file_revision(approved, "A", ["PSV-101", "PT-1", "V-101", "XV-1"])
    file_revision(approved, "A", ["LAH-201"], number="PID-2")
    assert not alerts()
    latest = file_revision(approved, "B", ["XV-1"])
    file_revision(approved, "0", ["PT-1"], number="PID-3")
    file_revision(approved, "B", number="PID-2", problem="This sheet is a scan.")
    gone, unread = alerts()["tag-left-drawing"], alerts()["tag-unread-on-drawing"]
    assert (gone.title, gone.serious) == ("PSV-101 is credited, and no longer on PID-1 rev. B", True)
    assert [each.title for each in gone.hazards] == ["V-101 bursts"]
    assert (unread.title, unread.serious) == ("LAH-201 could not be found on PID-2 rev. B", False)
    approved.add(TagPlace(sheet=latest, tag="psv 101", x=0.5, y=0.5))
    assert "tag-left-drawing" not in alerts()
