"""What is kept so that whole sites and the whole nation need not be worked through again."""

from django.db import models

from fisheries_site.jobs.models import Job
from surveys.models import Site


class SiteHistory(models.Model):
    """A site's surveys, catches or grades as one array, which `classification.histories` packs."""

    site = models.ForeignKey(Site, on_delete=models.CASCADE, related_name="+")
    subject = models.CharField(max_length=40)
    records = models.BinaryField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["subject", "site"], name="history_unique")]

    def __str__(self) -> str:
        return f"The {self.subject} of site {self.site_id}"


class SitePacking(models.Model):
    """How a site's histories are packed. Its stamp changes whenever they do."""

    site = models.OneToOneField(Site, models.CASCADE, primary_key=True, related_name="packing")
    layout = models.PositiveBigIntegerField()
    stamp = models.PositiveBigIntegerField()

    def __str__(self) -> str:
        return f"The packing of site {self.site_id}"


class SiteHoldings(models.Model):
    """The graded fish that a site had ever held when its implied zeros were last settled."""

    site = models.OneToOneField(Site, models.CASCADE, primary_key=True, related_name="+")
    held = models.TextField()

    def __str__(self) -> str:
        return self.held


class RegradingPart(models.Model):
    """Some sites of a regrading. Any worker can take one, and does it in one transaction."""

    job = models.ForeignKey(Job, on_delete=models.CASCADE, related_name="+")
    site_ids = models.JSONField()
    is_done = models.BooleanField(default=False)
    tally = models.JSONField(default=dict)

    def __str__(self) -> str:
        return f"Part {self.pk} of job {self.job_id}"
