import hashlib
from collections.abc import Collection
from functools import cached_property

from django.contrib.auth.models import AbstractUser
from django.db import models
from django.db.models import Q
from django.utils import timezone

from fisheries_site.accounts.access import RegionalQuerySet
from fisheries_site.accounts.roles import Role, Scope


class RegionQuerySet(RegionalQuerySet["Region"]):
    region_path = ""


class Region(models.Model):
    name = models.CharField(max_length=200, unique=True)
    simulated = models.BooleanField(default=False)

    objects = RegionQuerySet.as_manager()

    class Meta:
        ordering = ["name"]
        constraints = [models.CheckConstraint(condition=~Q(name=""), name="region_has_name")]

    def __str__(self) -> str:
        return self.name


class User(AbstractUser):
    role = models.CharField(max_length=20, choices=Role, default=Role.OFFICER)
    all_regions = models.BooleanField(default=False)
    regions = models.ManyToManyField(Region, blank=True, related_name="users")
    sso_identity = models.CharField(max_length=600, blank=True)  # issuer, subject

    # Only ever in memory, for a request that came with a token.
    scope: str = Scope.ALL
    has_fewer_regions = False

    class Meta:
        ordering = ["username"]
        constraints = [
            models.CheckConstraint(condition=Q(role__in=Role.values), name="user_role_known"),
            models.UniqueConstraint(
                fields=["sso_identity"], condition=~Q(sso_identity=""), name="user_identity_unique"
            ),
        ]

    def __str__(self) -> str:
        return self.get_full_name() or self.username

    @cached_property
    def region_ids(self) -> frozenset[int]:
        return frozenset(self.regions.values_list("pk", flat=True))

    def narrow(self, scope: str, region_ids: Collection[int] | None) -> None:
        """Keep only what a token carries. It never has a region that its user has since lost."""
        self.scope = scope
        if region_ids is not None:
            wanted = frozenset(region_ids)
            self.region_ids = wanted if self.all_regions else wanted & self.region_ids
            self.all_regions, self.has_fewer_regions = False, True

    @classmethod
    def command_line(cls) -> "User":
        """Who acts when a command runs: an administrator who is never stored."""
        return cls(username="Command line", role=Role.ADMINISTRATOR, all_regions=True)


class Token(models.Model):
    """An API token. Only its hash is kept; the prefix lets its owner tell tokens apart."""

    user = models.ForeignKey(User, on_delete=models.CASCADE, related_name="tokens")
    name = models.CharField(max_length=100, blank=True)
    prefix = models.CharField(max_length=8)
    digest = models.CharField(max_length=64, unique=True)
    scope = models.CharField(max_length=10, choices=Scope, default=Scope.ALL)
    # Not a relation: deleting a token's only region must not leave it with no limit.
    region_ids = models.JSONField(null=True)  # none for all of its user's
    created_at = models.DateTimeField(auto_now_add=True)
    expires_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-pk"]
        constraints = [
            models.CheckConstraint(condition=Q(scope__in=Scope.values), name="token_scope_known"),
            models.CheckConstraint(
                condition=~Q(scope=Scope.ALL) | Q(region_ids__isnull=True),
                name="token_for_everything_has_no_regions",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.prefix}…"

    @staticmethod
    def digest_of(secret: str) -> str:
        return hashlib.sha256(secret.encode()).hexdigest()

    @property
    def has_expired(self) -> bool:
        return self.expires_at is not None and self.expires_at <= timezone.now()

    def regions(self) -> RegionQuerySet:
        """Those that it is limited to."""
        return Region.objects.filter(pk__in=self.region_ids or [])


class KeptReply(models.Model):
    """The reply to an API write that had an idempotency key. It is stored with the write."""

    MAX_KEY = 200
    KEY_PATTERN = f"^[ -~]{{1,{MAX_KEY}}}$"

    user = models.ForeignKey(User, on_delete=models.CASCADE, related_name="+", db_index=False)
    key = models.CharField(max_length=MAX_KEY)
    fingerprint = models.CharField(max_length=64)  # of the request
    status = models.PositiveSmallIntegerField(default=0)
    headers = models.JSONField(default=dict)
    body = models.TextField(blank=True)
    created_at = models.DateTimeField(auto_now_add=True, db_index=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["user", "key"], name="kept_reply_unique")]

    def __str__(self) -> str:
        return self.key
