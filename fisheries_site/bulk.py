"""Many rows at once. The ORM spends far longer on building such statements than on running them."""

import gc
import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cache, partial
from operator import itemgetter
from typing import Any, TypeVar

from django.core.exceptions import EmptyResultSet
from django.db import Error, connection, connections, models, transaction
from django.db.models.base import ModelState
from django.utils import timezone

Item = TypeVar("Item")
Row = TypeVar("Row", bound=models.Model)
as_json = json.JSONEncoder(separators=(",", ":"), check_circular=False, allow_nan=False).encode


def in_slices(items: Sequence[Item], size: int) -> Iterator[Sequence[Item]]:
    return (items[start : start + size] for start in range(0, len(items), size))


@cache
def _defaults(model: type[models.Model]) -> tuple[dict[str, Any], list[tuple[str, Any]]]:
    fields = model._meta.concrete_fields
    makers = [(field.attname, field.default) for field in fields if field.default in (list, dict)]
    return {field.attname: field.get_default() for field in fields}, makers


def new_row(model: type[Row], links: dict[str, Any] | None = None, **values: Any) -> Row:
    """As `model(**links, **values)` in a tenth of the time, where the defaults are constant."""
    row, (defaults, makers) = model.__new__(model), _defaults(model)
    row.__dict__.update(defaults, _state=ModelState())
    own = row.__dict__
    for name, make in makers:
        own[name] = make()
    own.update(values)
    row._state.fields_cache = links = links or {}
    for name, other in links.items():
        own[f"{name}_id"] = other and other.id
    return row


@contextmanager
def collecting_seldom() -> Iterator[None]:
    """Python's garbage collector would take a third of the time of work that makes many rows."""
    usual = gc.get_threshold()
    gc.set_threshold(300_000, 5, 20)
    try:
        yield
    finally:
        gc.set_threshold(*usual)


@contextmanager
def following_indexes() -> Iterator[None]:
    """For a batch that looks rows up by key.

    PostgreSQL's statistics lag behind an import, and it would read whole tables for each batch.
    """
    if connection.vendor != "postgresql":
        yield
        return
    names = ("enable_seqscan", "enable_hashjoin", "enable_mergejoin", "jit")
    with connection.cursor() as cursor:
        cursor.execute("".join(f"SET {name} = off;" for name in names))
    try:
        yield
    finally:
        with suppress(Error), connection.cursor() as cursor:  # a lost connection keeps no settings
            cursor.execute("".join(f"RESET {name};" for name in names))


def refresh_statistics(*, roughly: bool = False) -> None:
    """During and after a large write, so that good plans need not wait for autovacuum."""
    if connection.vendor == "postgresql":
        with transaction.atomic(), connection.cursor() as cursor:
            if roughly:
                cursor.execute("SET LOCAL default_statistics_target = 10")
            cursor.execute("ANALYZE (SKIP_LOCKED)")


def insert_rows(model: type[models.Model], columns: Sequence[str], rows: Iterable[Any]) -> None:
    """For plain numbers and text."""
    if not (rows := list(rows)):
        return
    quote = connection.ops.quote_name
    target = f"{quote(model._meta.db_table)} ({', '.join(map(quote, columns))})"
    with connection.cursor() as cursor, connection.wrap_database_errors:
        if connection.vendor == "postgresql":
            with cursor.copy(f"COPY {target} FROM STDIN") as copy:
                write = copy.write_row
                for row in rows:
                    write(row)
        else:
            marks = ", ".join(["%s"] * len(columns))
            cursor.executemany(f"INSERT INTO {target} VALUES ({marks})", rows)


def new_ids(model: type[models.Model], count: int) -> Sequence[int]:
    """For rows that the same transaction then inserts."""
    if not count:
        return []
    table = model._meta.db_table
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute(
                "SELECT nextval((SELECT pg_get_serial_sequence(%s, 'id')::regclass)) "
                "FROM generate_series(1, %s)",
                [table, count],
            )
            return [pk for (pk,) in cursor.fetchall()]
        cursor.execute("SELECT coalesce(max(seq), 0) FROM sqlite_sequence WHERE name = %s", [table])
        last = cursor.fetchone()[0]
    return range(last + 1, last + 1 + count)


def insert_models(rows: Sequence[Any]) -> None:
    """As `bulk_create`, for rows of one model whose links' ids are set."""
    if not rows:
        return
    model = type(rows[0])
    fields = model._meta.concrete_fields
    if model._meta.auto_field:
        for row, pk in zip(rows, new_ids(model, len(rows)), strict=True):
            row.id = pk
    now = timezone.now()
    stamps = {f.attname: now for f in fields if _is_stamp(f)}
    for row in rows:
        row.__dict__.update(stamps)
        row._state.adding, row._state.db = False, connection.alias
    read = itemgetter(*(field.attname for field in fields))
    columns = zip(*(read(row.__dict__) for row in rows), strict=True)
    prepared = [
        map(prepare, column) if (prepare := _preparer(field)) else column
        for field, column in zip(fields, columns, strict=True)
    ]
    insert_rows(model, [field.column for field in fields], zip(*prepared, strict=True))


def _is_stamp(field: Any) -> bool:
    return getattr(field, "auto_now", False) or getattr(field, "auto_now_add", False)


def _json(value: Any) -> str | None:
    return "[]" if value == [] else None if value is None else as_json(value)


def _preparer(field: Any) -> Callable[[Any], Any] | None:
    if isinstance(field, models.JSONField):
        return _json
    if isinstance(field, models.DateField) and connection.vendor != "postgresql":
        return partial(field.get_db_prep_save, connection=connections[connection.alias])
    return None


def plain_rows(rows: models.QuerySet[Any, Any]) -> list[tuple[Any, ...]]:
    """Those of a `values_list` of numbers and text, as the database gives them."""
    try:
        statement, parameters = rows.query.sql_with_params()
    except EmptyResultSet:
        return []
    with connection.cursor() as cursor:
        cursor.execute(statement, parameters)
        return cursor.fetchall()


def delete_rows(rows: models.QuerySet[Any]) -> None:
    """With no cascade: whatever refers to them must have gone."""
    meta, quote = rows.model._meta, connection.ops.quote_name
    chosen, parameters = rows.order_by().values("pk").query.sql_with_params()
    with connection.cursor() as cursor:
        statement = f"DELETE FROM {quote(meta.db_table)} WHERE {quote(meta.pk.column)} IN"
        cursor.execute(f"{statement} ({chosen})", parameters)


def hold_lock(number: int, *, shared: bool = False) -> None:
    """Until the transaction ends. SQLite needs none, since it has one writer at a time."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute(f"SELECT pg_advisory_xact_lock{'_shared' * shared}(%s)", [number])
