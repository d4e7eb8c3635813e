"""What imports keep for later ones."""

from collections import Counter

from django.db import models

from fisheries_site.accounts.models import User
from fisheries_site.jobs.models import Job
from surveys.words import name_key


def _labels(header: list[str]) -> list[str]:
    """Headings whatever their case, numbered where they repeat or are blank."""
    seen: Counter[str] = Counter()
    labels = []
    for heading in map(name_key, header):
        seen[heading] += 1
        labels.append(f"{seen[heading]} {heading}")
    return labels


class ColumnMatch(models.Model):
    """What someone said the columns of a table mean, for other tables with the same headings."""

    owner = models.ForeignKey(User, on_delete=models.CASCADE, related_name="column_matches")
    name = models.CharField(max_length=100)
    header = models.JSONField()
    meanings = models.JSONField()

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.name

    def meanings_for(self, header: list[str]) -> list[str] | None:
        """None unless the headings are the same, in any order."""
        if Counter(map(name_key, filter(None, header))) != Counter(
            map(name_key, filter(None, self.header))
        ):
            return None
        meanings = dict(zip(_labels(self.header), self.meanings, strict=True))
        unnamed = [m for heading, m in zip(self.header, self.meanings, strict=True) if not heading]
        if any(unnamed) and _labels(header) != _labels(self.header):
            return None  # a column with no heading is known only by its place
        return [meanings.get(label, "") for label in _labels(header)]


class HeldMeasurements(models.Model):
    """NFPD's measurements of one kind for a survey whose counts had not been imported."""

    survey_source_id = models.PositiveBigIntegerField(db_index=True)
    source = models.CharField(max_length=10)
    fish = models.JSONField()  # each is a species' NFPD id, then a `FishRecord`
    owner = models.ForeignKey(User, null=True, on_delete=models.PROTECT, related_name="+")
    job = models.ForeignKey(Job, null=True, on_delete=models.SET_NULL, related_name="+")

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{self.source} of NFPD survey {self.survey_source_id}"
