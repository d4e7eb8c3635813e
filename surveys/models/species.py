from django.db import models


class Species(models.Model):
    name = models.CharField(max_length=200, unique=True)
    latin_name = models.CharField(max_length=200, blank=True)
    nfpd_id = models.PositiveBigIntegerField("NFPD id", null=True, blank=True, unique=True)

    class Meta:
        ordering = ["name"]
        verbose_name_plural = "species"

    def __str__(self) -> str:
        return self.name


class SpeciesName(models.Model):
    """One way to write a species. Varieties share a Latin name, which means the main one."""

    species = models.ForeignKey(Species, on_delete=models.CASCADE, related_name="names")
    name = models.CharField(max_length=200)
    key = models.CharField(max_length=400, unique=True)

    def __str__(self) -> str:
        return self.name
