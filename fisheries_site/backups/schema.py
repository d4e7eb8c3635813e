"""The tables that a list of migrations makes, which need not be this release's."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder


@dataclass(frozen=True)
class Table:
    name: str
    types: dict[str, str]  # each column's, by the name of Django's field
    key: list[str]

    @property
    def quoted(self) -> str:
        return connection.ops.quote_name(self.name)

    @property
    def columns(self) -> list[str]:
        return list(self.types)


def listed(columns: list[str], prefix: str = "") -> str:
    return ", ".join(prefix + connection.ops.quote_name(column) for column in columns)


def applied_migrations() -> list[str]:
    return sorted(map(".".join, MigrationRecorder(connection).applied_migrations()))


def known_migrations() -> set[str]:
    return set(map(".".join, MigrationLoader(None).disk_migrations))


def tables_after(migrations: Collection[str]) -> dict[str, Table]:
    loader = MigrationLoader(None)
    state = loader.project_state([key for key in loader.graph.nodes if ".".join(key) in migrations])
    tables = {}
    for model in state.apps.get_models(include_auto_created=True):
        meta: Any = model._meta
        if meta.managed and not meta.proxy:
            fields = [field for field in meta.local_concrete_fields if not field.generated]
            types = {field.column: _type_of(field) for field in fields}
            key = [field.column for field in meta.pk_fields]
            tables[meta.db_table] = Table(meta.db_table, dict(sorted(types.items())), key)
    return dict(sorted(tables.items()))


def _type_of(field: Any) -> str:
    return _type_of(field.target_field) if field.is_relation else field.get_internal_type()


def migrate(only: Collection[str] | None = None) -> None:
    """Apply the migrations that are missing, or `only` some of them."""

    def settle(action: str, *details: Any) -> None:
        # In one transaction, PostgreSQL will not alter a table whose new rows await their checks.
        if action == "apply_success" and connection.in_atomic_block:
            connection.check_constraints()

    executor = MigrationExecutor(connection, settle)
    latest = executor.loader.graph.leaf_nodes()
    plan = executor.migration_plan(latest)
    executor.migrate(latest, [step for step in plan if only is None or str(step[0]) in only])
