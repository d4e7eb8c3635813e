"""Functions for `Installation.call`. They run in an installation, so import nothing from tests."""

import json
import threading
import uuid
from pathlib import Path

from axes.models import AccessLog
from django.apps import apps
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from django.db import connection, transaction
from django.db.models import JSONField, Q, Value

from estimation.models import DynamicsData, DynamicsFit
from fisheries_site.accounts.models import Region, User
from fisheries_site.accounts.services import create_token
from fisheries_site.jobs.models import Job
from surveys.models import Survey
from surveys.services.attachments import attach
from surveys.services.drafts import save_draft
from surveys.services.surveys import approve_survey, delete_survey

AWKWARD = "Tŷ \\N\t\\t \"'\r\n\x08\x0b\x0c\u2028\\.\n🐟"


def store_some_of_everything(*sheets):
    call_command("import_surveys", *sheets)
    call_command("calibrate", "--species=Salmon", "--efficiency=log(width_m)", "--publish")
    admin = User.objects.get()
    officer = User.objects.create(username="officer", role="officer", last_name="Ó Sé")
    officer.regions.set(Region.objects.all())
    create_token(actor=officer, user=officer, name="Laptop")
    for address in ("127.0.0.1", "::1"):
        AccessLog.objects.create(username="officer", ip_address=address)
    first, last = (Survey.objects.order_by(order).first() for order in ("pk", "-pk"))
    photograph = SimpleUploadedFile("bank.png", b"\x89PNG\r\n" + bytes(range(256)))
    attach(actor=officer, survey=first, files=[photograph])
    approve_survey(actor=admin, survey=first)
    delete_survey(actor=admin, survey=last)
    save_draft(
        actor=officer, key=uuid.uuid4(), title="", content=AWKWARD, typed_at_ms=2**62, known=[]
    )
    data = DynamicsData.objects.create(title="Simulated", records={"note": AWKWARD}, years=[])
    figures = {"reliable": True, "figures": [0.1 + 0.2, 1e-300, 2**53 + 1, None]}
    for summary in (figures, None, Value(None, JSONField())):
        job = Job.objects.create(kind="dynamics", title="Simulated", owner=admin, status="failed")
        DynamicsFit.objects.create(data=data, job=job, options={}, summary=summary)


def print_every_row():
    """By the ORM, so as to share no mistake with the backup."""
    tables = {}
    for model in apps.get_models(include_auto_created=True):
        fields = model._meta.concrete_fields
        nulls = {f"{f.name}_is_null": Q(**{f"{f.name}__isnull": True}) for f in fields if f.null}
        rows = model._base_manager.order_by("pk").values(*(f.attname for f in fields), **nulls)
        tables[model._meta.label] = list(rows)
    with transaction.atomic():
        survey = Survey.objects.first()
        survey.pk, survey.survey_ref = None, "Another"
        survey.save()
        transaction.set_rollback(True)
    print(json.dumps({"tables": tables, "next_survey_id": survey.pk}, default=repr))


def back_up_around_writes():
    """Delete a survey after each table of the second of three backups, on another connection."""
    from fisheries_site.backups import services

    def delete():
        delete_survey(actor=User.command_line(), survey=Survey.objects.order_by("pk").last())
        connection.close()

    def between_tables(message):
        writer = threading.Thread(target=delete)
        writer.start()
        writer.join()

    services.MANY_ROWS = 20
    for name, say in (("before", str), ("during", between_tables), ("after", str)):
        services.back_up(Path(f"{name}.zip"), say)
