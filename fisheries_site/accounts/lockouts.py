"""Who has typed a wrong password too often. django-axes counts, and this reads and clears."""

from datetime import timedelta

from axes.models import AccessAttempt
from axes.utils import reset
from django.conf import settings
from django.db.models import Sum
from django.utils import timezone

from fisheries_site.accounts.access import require
from fisheries_site.accounts.models import User
from fisheries_site.accounts.roles import Action


def locked_usernames() -> set[str]:
    since = timezone.now() - timedelta(hours=settings.AXES_COOLOFF_TIME)
    recent = AccessAttempt.objects.filter(attempt_time__gte=since)
    totals = recent.values("username", "ip_address").annotate(failures=Sum("failures_since_start"))
    locked = totals.filter(failures__gte=settings.AXES_FAILURE_LIMIT)
    return {row["username"] for row in locked if row["username"]}


def unlock(*, actor: User, user: User) -> None:
    if actor.pk != user.pk:
        require(actor, Action.ADMINISTER)
    reset(username=user.username)
