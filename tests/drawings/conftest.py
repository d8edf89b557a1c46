"""Files go in by REST, as the page sends them. Tests run a job when its transaction commits."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from apps.core.files import store_file
from apps.drawings.models import DrawingFile, Sheet, TagPlace
from apps.drawings.services.filing import Filing, file_sheets


@pytest.fixture
def upload(api, plant, django_capture_on_commit_callbacks):
    def send(content, name="set.pdf", client=api):
        with django_capture_on_commit_callbacks(execute=True):
            body = {"plant": plant.code, "file": SimpleUploadedFile(name, content)}
            return client.post("/api/v1/drawing-files/", body, format="multipart")

    return send


@pytest.fixture
def waiting(plant, add):
    """`waiting("PT-1", "PT-2")` is a read sheet of 1000 × 500 pt, with tags at x = 0.1, 0.2… and y = 0.1."""

    def make(*tags, problem=""):
        count = DrawingFile.all_objects.count()
        stored = store_file(plant, f"{count}.pdf", b"%%PDF %d" % count, "application/pdf")
        file = add(DrawingFile(file=stored, name=stored.name, sha256=stored.sha256, is_read=True))
        size = {"width_pt": 1000, "height_pt": 500, "width_px": 2000, "height_px": 1000}
        sheet = add(Sheet(file=file, index=0, problem=problem, **size))
        for at, tag in enumerate(tags, 1):
            add(TagPlace(sheet=sheet, tag=tag, x=at / 10, y=0.1, width=0.02, height=0.02, origin="read"))
        return sheet

    return make


@pytest.fixture
def filed(plant, actor, waiting):
    """`filed("A", "PT-1")` is such a sheet, filed as that revision."""

    def make(label, *tags, number="PID-1", study=None, problem=""):
        sheet = waiting(*tags, problem=problem)
        file_sheets(actor, plant, [Filing(sheet, number, label)], study)
        return Sheet.objects.get(pk=sheet.pk)

    return make
