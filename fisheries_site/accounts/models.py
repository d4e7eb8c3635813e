import hashlib
from functools import cached_property

from django.contrib.auth.models import AbstractUser
from django.db import models
from django.db.models import Q

from fisheries_site.accounts.access import RegionalQuerySet
from fisheries_site.accounts.roles import Role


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

    class Meta:
        ordering = ["username"]
        constraints = [
            models.CheckConstraint(condition=Q(role__in=Role.values), name="user_role_known")
        ]

    def __str__(self) -> str:
        return self.get_full_name() or self.username

    @cached_property
    def region_ids(self) -> frozenset[int]:
        return frozenset(self.regions.values_list("pk", flat=True))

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
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"{self.prefix}…"

    @staticmethod
    def digest_of(secret: str) -> str:
        return hashlib.sha256(secret.encode()).hexdigest()
