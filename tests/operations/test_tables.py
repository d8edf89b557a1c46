"""A new installation's tables are made from the models, and must be those that the migrations make."""

import json

from django.db import connection


def described():
    """Constraints and indexes by what they do, as a renamed table keeps its old names for them."""
    tables, introspection = {}, connection.introspection
    with connection.cursor() as cursor:
        for table in introspection.table_names():
            columns = introspection.get_table_description(cursor, table)
            constraints = introspection.get_constraints(cursor, table).values()
            cursor.execute(f"SELECT COUNT(*) FROM {connection.ops.quote_name(table)}")
            tables[table] = {
                "rows": cursor.fetchone()[0],
                "columns": sorted(repr((each.name, each.type_code, each.null_ok, each.default)) for each in columns),
                "constraints": sorted(repr(sorted(each.items())) for each in constraints),
            }
    return tables


def test_a_new_installation_has_the_tables_that_migrating_gives(db, install):
    code = "import json; from tests.operations.test_tables import described; print(json.dumps(described()))"
    made, migrated = json.loads(install().python(code).split("\n")[-2]), described()
    assert made.keys() == migrated.keys()
    del made["auth_group_permissions"]  # Unused. Django's own model and migration disagree on the width of its id.
    assert {name: table for name, table in made.items() if table != migrated[name]} == {}
