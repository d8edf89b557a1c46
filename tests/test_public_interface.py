"""What docs/public-interface.md promises. Add names to that page or to public-names.json; never remove one."""

import doctest
import importlib
import json
import re
from pathlib import Path

import pytest
from django.core.management import get_commands, load_command_class
from drf_spectacular.generators import SchemaGenerator

from apps.core.formats import BACKUP, PLANT_FILE, SNAPSHOT
from apps.core.resource import BY_TYPE
from apps.exchange.kinds import all_kinds
from apps.exchange.studies import appendix

ROOT = Path(__file__).parents[1]
PAGE = (ROOT / "docs/public-interface.md").read_text(encoding="utf-8")
KEPT = json.loads((ROOT / "tests/public-names.json").read_text(encoding="utf-8"))
MODULES = dict(re.findall(r"^\| `(safetycalc\.\w+)` \| (.*) \|$", PAGE, re.MULTILINE))
COMMANDS = dict(re.findall(r"^\| `manage (\w+)(.*?)` \|", PAGE, re.MULTILINE))


@pytest.mark.parametrize("name", MODULES)
def test_a_module_exports_the_listed_names(name):
    module, listed = importlib.import_module(name), re.findall(r"\w+", MODULES[name])
    assert sorted(module.__all__) == sorted(listed)
    assert [each for each in listed if not hasattr(module, each)] == []


def test_only_the_listed_modules_export_names():
    exporting = {
        ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
        for path in (ROOT / "safetycalc").rglob("*.py")
        if re.search(r"^__all__", path.read_text(encoding="utf-8"), re.MULTILINE)
    }
    assert exporting == set(MODULES)


def test_the_python_example_runs():
    outcome = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(PAGE, {}, "page", None, 0))
    assert outcome.attempted and not outcome.failed


def test_every_command_is_listed_and_has_its_options():
    own = {name: app for name, app in get_commands().items() if app.startswith("apps.")}
    assert own.keys() == COMMANDS.keys()
    for name, app in own.items():
        usage = load_command_class(app, name).create_parser("manage", name).format_usage()
        assert set(re.findall(r"--[\w-]+", COMMANDS[name])) <= set(re.findall(r"--[\w-]+", usage)), name


def test_no_route_has_gone():
    paths = SchemaGenerator().get_schema(public=True)["paths"]
    kept = [(method, path) for path, methods in KEPT["routes"].items() for method in methods.split()]
    assert [(method, path) for method, path in kept if method.lower() not in paths.get(f"/api/v1/{path}", ())] == []


def test_no_row_type_or_import_kind_has_gone():
    assert set(KEPT["types"]) <= BY_TYPE.keys()
    assert set(KEPT["import_kinds"]) <= all_kinds().keys()


def test_a_type_is_its_route_in_the_singular():
    for name, resource in BY_TYPE.items():
        stem = name.replace("_", "-")
        assert resource.route in (stem, f"{stem}s", f"{stem[:-1]}ies") or name == "lopa_library_entry"


def test_the_settings_are_read_and_documented():
    source = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "safetyweb").glob("*.py"))
    manual = (ROOT / "docs/operations.md").read_text(encoding="utf-8")
    assert [name for name in KEPT["variables"] if f'"{name}"' not in source or f"`{name}`" not in manual] == []


def test_the_listed_formats_are_those_written():
    listed = [int(number) for number in re.findall(r"^\| \[.* \| (\d+) \|$", PAGE, re.MULTILINE)]
    assert listed == [PLANT_FILE.number, appendix.FORMAT, SNAPSHOT.number, BACKUP.number]
