"""The few things that need more of the database than the ORM offers."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from typing import Any, TypeVar

from django.db import DEFAULT_DB_ALIAS, connections, models, transaction

T = TypeVar("T")
M = TypeVar("M", bound=models.Model)


def chunks(values: Iterable[T], size: int = 10_000) -> Iterator[list[T]]:
    """Lists short enough for one `IN (...)` on any database."""
    rest = iter(values)
    while chunk := list(islice(rest, size)):
        yield chunk


def insert_values(model: type[models.Model], columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Insert values that are already in the driver's form. Several times faster than `bulk_create`."""
    connection = connections[DEFAULT_DB_ALIAS]
    quote = connection.ops.quote_name
    insert = f"INSERT INTO {quote(model._meta.db_table)} ({', '.join(map(quote, columns))}) VALUES "
    with connection.cursor() as cursor, connection.wrap_database_errors:
        if connection.vendor == "postgresql":
            from psycopg2.extras import execute_values

            execute_values(cursor.cursor, insert + "%s", rows, page_size=1000)
        else:
            cursor.executemany(insert + f"({', '.join(['%s'] * len(columns))})", list(rows))


def insert_rows(model: type[M], rows: Sequence[M]) -> None:
    connection = connections[DEFAULT_DB_ALIAS]
    fields = model._meta.fields
    for chunk in chunks(rows, 5000):
        columns = [_prepared(field, [getattr(row, field.attname) for row in chunk], connection) for field in fields]
        insert_values(model, [str(field.column) for field in fields], zip(*columns, strict=True))
    for row in rows:
        row._state.adding, row._state.db = False, DEFAULT_DB_ALIAS


def _prepared(field: models.Field, values: list[Any], connection: Any) -> list[Any]:
    if all(value is values[0] for value in values):
        return [field.get_db_prep_save(values[0], connection)] * len(values)
    return [field.get_db_prep_save(value, connection) for value in values]


@contextmanager
def consistent_read() -> Iterator[None]:
    """See the database as of one moment, without holding up those who write."""
    connection: Any = connections[DEFAULT_DB_ALIAS]
    if connection.in_atomic_block:
        yield
    elif connection.vendor == "postgresql":
        with transaction.atomic():
            connection.cursor().execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
            yield
    else:
        connection.ensure_connection()
        mode, connection.transaction_mode = connection.transaction_mode, "DEFERRED"
        try:
            with transaction.atomic():
                yield
        finally:
            connection.transaction_mode = mode
