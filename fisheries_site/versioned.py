"""The base of reference data that results cite, and that therefore never changes."""

from typing import Any

from django.db import models


class Versioned(models.Model):
    """Only `published` can change once stored. Any other edit is a new version."""

    name = models.CharField(max_length=200)
    version = models.PositiveIntegerField(default=1)
    source = models.TextField()
    published = models.BooleanField(default=False)
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        abstract = True
        constraints = [
            models.UniqueConstraint(fields=["name", "version"], name="%(class)s_version_unique")
        ]

    def __str__(self) -> str:
        return f"{self.name} v{self.version}"

    def save(self, **options: Any) -> None:
        if not self._state.adding and list(options.get("update_fields") or []) != ["published"]:
            raise ValueError(f"{self} cannot be edited: store a new version.")
        super().save(**options)
