"""For tests whose writes other threads and processes must see."""

import pytest
from django.apps import apps
from django.db import connection, transaction
from django.db.models import AutoField, Max, OneToOneField


@pytest.fixture
def transactional_db(django_db_setup, django_db_blocker):
    """Replaces pytest-django's, which would flush the reference data. It deletes what is new."""
    models = apps.get_models(include_auto_created=True)
    models = [model for model in models if isinstance(model._meta.pk, AutoField | OneToOneField)]
    with django_db_blocker.unblock():
        last = {model: model.objects.aggregate(last=Max("pk"))["last"] or 0 for model in models}
        yield
        with transaction.atomic(), connection.cursor() as cursor:
            for model, pk in last.items():
                table, column = model._meta.db_table, model._meta.pk.column
                cursor.execute(f'DELETE FROM "{table}" WHERE "{column}" > %s', [pk])
