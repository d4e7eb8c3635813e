"""The replies to API writes that came with an idempotency key."""

from datetime import timedelta

from django.http import HttpResponse
from django.utils import timezone

from fisheries_site.accounts.models import KeptReply, User

KEPT_FOR = timedelta(hours=24)


def forget_old() -> None:
    KeptReply.objects.filter(created_at__lt=timezone.now() - KEPT_FOR).delete()


def claim(*, actor: User, key: str, fingerprint: str) -> tuple[KeptReply, bool]:
    """The key's row, and whether it is new. A duplicate waits here until the first has ended."""
    return KeptReply.objects.get_or_create(
        user=actor, key=key, defaults={"fingerprint": fingerprint}
    )


def keep(*, kept: KeptReply, reply: HttpResponse) -> None:
    kept.status, kept.body = reply.status_code, reply.content.decode()
    kept.headers = {name: reply[name] for name in ("Content-Type", "ETag") if name in reply}
    kept.save(update_fields=["status", "body", "headers"])
