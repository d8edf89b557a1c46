"""The schema of each stored format, as sorted lines: a path, the types found there, and `?` if it can be absent."""

import json
import re
import zipfile
from collections import Counter, defaultdict

from apps.core.snapshots import subjects
from tests.released.fixtures import HERE, VERSIONS, answers_of, plant_files

ID = re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}")
TYPES = {dict: "object", list: "array", str: "string", bool: "boolean", int: "number", float: "number"}


def shape_of(documents):
    types, seen, objects = defaultdict(set), Counter(), Counter()

    def walk(value, path):
        seen[path] += 1
        types[path] |= {TYPES[type(value)]} if value is not None else set()
        if isinstance(value, dict):
            objects[path] += 1
            for key, each in value.items():
                walk(each, (*path, "*" if ID.search(key) else key))
        elif isinstance(value, list):
            for each in value:
                walk(each, (*path, "*"))

    for document in documents:
        walk(document, ())
    return {
        "/".join(path): "|".join(sorted(found)) + "?" * (path[-1] != "*" and seen[path] < objects[path[:-1]])
        for path, found in types.items()
        if path
    }


def snapshot_shape(snapshots):
    """Each kind of subject apart, since each has sections of its own. One that is not reviewed is never stored."""
    kinds = [subject.name for subject in subjects if subject.reviewed]
    return {
        f"{kind}:{path}": types
        for kind in kinds
        for path, types in shape_of(each for each in snapshots if each["subject"]["type"] == kind).items()
    }


def by_row(file):
    """A plant's file with each row as an object under its id."""
    tables = {
        name: {row[0]: dict(zip(table["fields"], row, strict=True)) for row in table["rows"]}
        for name, table in file["tables"].items()
    }
    return file | {"tables": tables}


def plant_file_shape(files):
    """The fields of a table count even if it has no rows."""
    fields = {
        f"tables/{name}/*/{field}": ""
        for file in files
        for name, table in file["tables"].items()
        for field in table["fields"]
    }
    return fields | shape_of(map(by_row, files))


def backup_shape(path):
    """The tables are those of the backup's migrations, so they are no part of the format."""
    with zipfile.ZipFile(path) as archive:
        manifest = json.loads(archive.read("manifest.json"))
        parts = {name.partition("/")[0]: "part" for name in archive.namelist()}
    return manifest["format"], parts | shape_of([manifest | {"rows": {}}])


def as_text(shape):
    return "".join(f"{path} {types}".rstrip() + "\n" for path, types in sorted(shape.items()))


def pin_of(name, number):
    return HERE / "formats" / f"{name}-{number}.txt"


def released_shapes():
    """By format and number, from what each release wrote. The first release to write a number defines it."""
    found = {}
    for version in reversed(VERSIONS):
        drafts = list(answers_of(version)["drafts"].values())
        files = [json.loads(each) for each in plant_files(version).values()]
        number, shape = backup_shape(HERE / version / "backup.zip")
        found["snapshot", drafts[0]["format"]] = snapshot_shape(drafts)
        found["plant-file", files[0]["format"]] = plant_file_shape(files)
        found["backup", number] = shape
    return found
