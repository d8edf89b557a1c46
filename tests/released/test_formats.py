"""A stored format changes only under a new number, and what was approved under an old one keeps its figures."""

import copy
import json

import pytest
from django.db import transaction

from apps.core.formats import SNAPSHOT, StoredFormat, UnknownFormat, editing_rows
from apps.core.jobs.kinds import all_kinds
from apps.core.models.rows import stored_models
from apps.core.snapshots import sections_of
from apps.lopa import snapshot as lopa
from apps.reviews.models import Revision
from apps.reviews.selectors import snapshot_of
from apps.sis.study import frozen as sis
from apps.sis.verification import assess as assess_function
from safetycalc.lopa.scenario import assess
from tests.released.fixtures import VERSIONS, answers_of, plant_files
from tests.released.shapes import as_text, by_row, pin_of, released_shapes, shape_of, snapshot_shape
from tests.released.today import import_plants, written_shapes

HOW = "docs/architecture.md says how to change a stored format."


@pytest.fixture(scope="module")
def written(django_db_setup, django_db_blocker, tmp_path_factory):
    with django_db_blocker.unblock(), transaction.atomic():
        import_plants(VERSIONS[-1])
        yield written_shapes(tmp_path_factory.mktemp("formats"))
        transaction.set_rollback(True)


def test_each_released_format_is_pinned_as_its_release_wrote_it():
    for key, shape in released_shapes().items():
        assert pin_of(*key).read_text() == as_text(shape), key


def test_what_is_written_today_has_the_shape_that_is_pinned_for_its_number(written, db):
    for key, shape in written.items():
        assert set(pin_of(*key).read_text().splitlines()) ^ set(as_text(shape).splitlines()) == set(), (key, HOW)


def misfits(upgraded, today):
    """Keys that today's code would pass over, and those that it would miss. A whole section may be new."""
    parents = {path.rpartition("/")[0] for path in today}, {path.rpartition("/")[0] for path in upgraded}
    unread = {path for path in upgraded.keys() - today.keys() if path.rpartition("/")[0] in parents[0]}
    needed = {path for path, types in today.items() if "/" in path and not types.endswith("?") and path[-1] != "*"}
    lacking = {
        path for path in needed if upgraded.get(path, "?").endswith("?") and path.rpartition("/")[0] in parents[1]
    }
    return sorted(path for path in unread | lacking if path[-1] != "*")


@pytest.mark.parametrize("version", VERSIONS)
def test_an_upgraded_snapshot_has_todays_shape(written, db, version):
    upgraded = [SNAPSHOT.upgrade(copy.deepcopy(each)) for each in answers_of(version)["drafts"].values()]
    assert misfits(snapshot_shape(upgraded), written["snapshot", SNAPSHOT.number]) == [], HOW


def test_a_renamed_key_and_a_new_required_one_are_misfits():
    then = shape_of([{"lopa": {"causes": [{"modifiers": [0.5], "text": "a"}]}}])
    now = shape_of([{"lopa": {"causes": [{"factors": [0.5], "text": "a", "note": ""}, {"factors": [], "text": "b"}]}}])
    assert misfits(then, now) == ["lopa/causes/*/factors", "lopa/causes/*/modifiers"]


def test_the_approved_figures_follow_from_the_approved_inputs(written, db):
    """Today's classes read the inputs, so a field that they no longer see would change a result."""
    scenarios = functions = 0
    for revision in Revision.objects.filter(subject_type="study"):
        stored, snapshot = json.loads(revision.snapshot.path.read_bytes()), snapshot_of(revision)
        data = lopa.frozen(snapshot["lopa"])
        for scenario in data.scenarios:
            if approved := stored["lopa"]["results"].get(scenario.id):
                result, scenarios = assess(scenario, data.boundary), scenarios + 1
                assert result.band == approved["installed"]["band"]
                assert result.rrf == pytest.approx(approved["installed"]["rrf"], rel=1e-9)
        for each, approved in zip(sis.frozen(snapshot).functions, stored["sis"]["functions"], strict=True):
            if figures := approved["design"]["figures"]:
                again, functions = assess_function(each.function, {}).design.figures, functions + 1
                assert again.pfd_avg == pytest.approx(figures["pfd_avg"], rel=1e-9)
    assert scenarios >= 12 and functions >= 16


@pytest.mark.parametrize("version", VERSIONS)
def test_no_stored_name_has_gone(version):
    answers = answers_of(version)
    assert answers["counts"].keys() <= stored_models().keys(), "A model that moves must declare `stored_as`."
    for draft in answers["drafts"].values():
        sections = draft.keys() - {"format", "taken_at", "today", "audit_sequence", "plant", "subject"}
        assert sections <= {section.name for section in sections_of(draft["subject"]["type"])}
    jobs = [
        job for file in plant_files(version).values() for job in by_row(json.loads(file))["tables"]["core.job"].values()
    ]
    assert jobs and {job["kind"] for job in jobs} <= all_kinds().keys()


def test_the_steps_after_a_files_format_run_in_order():
    stored = StoredFormat(3)
    for to in (3, 2):
        stored.step(to=to)(lambda content, to=to: content["ran"].append(to))
    assert [stored.upgrade({"format": number, "ran": []})["ran"] for number in (1, 2, 3)] == [[2, 3], [3], []]
    for unknown in ({"format": 4}, {"format": 0}, {"format": True}, {"format": "1"}, {}, []):
        with pytest.raises(UnknownFormat):
            stored.upgrade(unknown)


def test_a_step_edits_a_tables_rows():
    file = {"tables": {"t": {"fields": ["id", "old"], "rows": [[1, "a"], [2, "b"]]}}}
    with editing_rows(file, "t") as rows:
        for row in rows:
            row["new"] = row.pop("old").upper()
    assert file == {"tables": {"t": {"fields": ["id", "new"], "rows": [[1, "A"], [2, "B"]]}}}
