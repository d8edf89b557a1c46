"""A stored file that has gone bad is never served, copied or moved as if it were whole."""

import json
import zipfile

import pytest
from django.core import mail
from django.core.management import CommandError, call_command
from django.urls import reverse

from apps.core import file_checks
from apps.core.files import store_file, unanswered_faults
from apps.core.models import FileFault, Plant, StoredFile

HARMS = {
    "cut short": lambda path: path.write_bytes(path.read_bytes()[:-1]),
    "missing": lambda path: path.unlink(),
    "unreadable": lambda path: (path.unlink(), path.mkdir()),
}


@pytest.fixture
def files(plant, settings, tmp_path):
    settings.DATA_DIR, settings.MEDIA_ROOT = tmp_path, tmp_path / "files"
    return [store_file(plant, f"{name}.pdf", f"%PDF {name}".encode(), "application/pdf") for name in ("bad", "good")]


@pytest.fixture
def check(django_capture_on_commit_callbacks):
    def run():
        with django_capture_on_commit_callbacks(execute=True):
            file_checks.start_check()

    return run


@pytest.mark.parametrize("harm", HARMS.values(), ids=HARMS)
def test_it_is_not_downloaded(files, harm, api, client_as):
    bad, good = files
    harm(bad.path)
    for reply in (api.get(f"/api/v1/files/{bad.pk}/"), client_as("viewer").get(bad.get_absolute_url())):
        assert reply.status_code == 404 and "Restore it from a backup" in reply.text
    assert api.get(f"/api/v1/files/{good.pk}/").getvalue() == b"%PDF good"
    assert [fault.file for fault in file_checks.open_faults()] == [bad]


@pytest.mark.parametrize("harm", HARMS.values(), ids=HARMS)
def test_the_commands_finish_name_it_and_fail(files, harm, tmp_path):
    bad, good = files
    harm(bad.path)
    for command in (
        ("backup", tmp_path / "backup.zip"),
        ("export_plant", "unit-1", tmp_path / "plant.json"),
        ("import_plant", tmp_path / "plant.json", "--code=copy"),
    ):
        with pytest.raises(CommandError, match=r"“bad\.pdf”") as failure:
            call_command(*command)
        assert "good.pdf" not in str(failure.value)
    with zipfile.ZipFile(tmp_path / "backup.zip") as archive:
        assert archive.read(good.place) == b"%PDF good"
        assert bad.place in json.loads(archive.read("manifest.json"))["faults"][0]
    assert FileFault.objects.get().plant == Plant.objects.get(code="copy")


@pytest.mark.long
def test_a_restore_names_what_its_backup_lacked(files, install, tmp_path):
    files[0].path.unlink()
    with pytest.raises(CommandError):
        call_command("backup", tmp_path / "backup.zip")
    target = install()
    done = target.run("manage", "restore", tmp_path / "backup.zip")
    assert done.returncode == 1 and "Restored" in done.stdout and "“bad.pdf” is missing" in done.stderr
    assert (target.folder / files[1].place).read_bytes() == b"%PDF good"


def test_a_download_of_the_plant_says_so_in_its_name(files, api_as):
    files[0].path.unlink()
    assert "with-files-missing" in api_as("admin").get("/api/v1/plants/unit-1/export/")["Content-Disposition"]
    assert FileFault.objects.count() == 1


def test_the_check_tells_the_admins_once_and_the_fault_ends_with_the_damage(files, check, people, settings, client_as):
    settings.EMAIL_HOST = "localhost"
    for person in (people.admin, people.supervisor):
        person.email = f"{person.username}@example.com"
        person.save()
    check()
    assert not mail.outbox and not FileFault.objects.exists()
    files[0].path.write_bytes(b"other")
    check()
    file_checks.recheck_faults()
    [message] = mail.outbox
    assert message.to == ["admin@example.com"] and files[0].place in message.body
    for url in ("/", "/plants/unit-1/"):
        assert "“bad.pdf” does not match" in client_as("admin").get(url).text
        assert "bad.pdf" not in client_as("supervisor").get(url).text
    files[0].path.write_bytes(b"%PDF bad")
    file_checks.recheck_faults()
    assert "bad.pdf" not in client_as("admin").get("/").text


def test_an_admin_writes_off_a_file_that_is_lost_for_good(files, check, api_as, tmp_path):
    files[0].path.unlink()
    check()
    url = f"/api/v1/file-faults/{FileFault.objects.get().pk}/"
    assert api_as("supervisor").patch(url, {"reason": "Lost"}).status_code == 403
    assert api_as("admin").patch(url, {"reason": "In no backup."}).json()["written_off_by"] == "API token “admin”"
    call_command("backup", tmp_path / "backup.zip")
    call_command("export_plant", "unit-1", tmp_path / "plant.json")
    assert api_as("admin").get(f"/api/v1/files/{files[0].pk}/").status_code == 404


def test_the_page_writes_nothing_off_without_a_reason(files, check, client_as):
    files[0].path.unlink()
    check()
    url = reverse("core:edit_row", args=["unit-1", "file_fault", FileFault.objects.get().pk])
    assert "reason" in client_as("admin").post(url, {"reason": " "}).context["form"].errors


def test_a_file_that_an_import_lacked_is_given_no_place_to_be_put_back(files, check, client_as):
    StoredFile.objects.filter(pk=files[0].pk).update(sha256=StoredFile.GONE)
    check()
    for text in (client_as("admin").get("/").text, *unanswered_faults(StoredFile.objects.all())):
        assert "imported without it" in text and StoredFile.GONE not in text


def test_storing_the_same_bytes_again_mends_it(files, plant):
    files[0].path.write_bytes(b"other")
    store_file(plant, "again.pdf", b"%PDF bad", "application/pdf")
    assert files[0].path.read_bytes() == b"%PDF bad"
