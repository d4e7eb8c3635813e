"""What was fished and caught.

A pass not fished has no count, a catch of zero has a count of 0, and a species that was not
looked for has neither a catch nor a target.
"""

from django.db import models
from django.db.models import Q
from django.db.models.functions import Coalesce

from surveys import limits
from surveys.models.species import Species
from surveys.models.surveys import Survey
from surveys.vocabulary import AgeClass


class Pass(models.Model):
    survey = models.ForeignKey(Survey, on_delete=models.CASCADE, related_name="passes")
    number = models.IntegerField()
    duration_s = models.IntegerField(null=True, blank=True)
    effort = models.FloatField(null=True, blank=True)  # in any one unit for the whole survey

    class Meta:
        ordering = ["number"]
        constraints = [
            models.UniqueConstraint(fields=["survey", "number"], name="pass_number_unique"),
            *limits.range_constraints(
                "pass",
                {
                    "number": limits.Range(1, limits.MAX_PASSES),
                    "duration_s": limits.DURATION_S,
                    "effort": limits.EFFORT,
                },
            ),
        ]

    def __str__(self) -> str:
        return f"Pass {self.number}"


class FishGroup(models.Model):
    """A species and age class."""

    species = models.ForeignKey(Species, on_delete=models.PROTECT, related_name="+")
    age_class = models.CharField(max_length=3, choices=AgeClass)

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return group_name(self.species, self.age_class)


def group_name(species: Species | str, age_class: str) -> str:
    return str(species) if age_class == AgeClass.ALL else f"{species} {age_class}"


def once_in_a_survey(table: str) -> list[models.BaseConstraint]:
    return [
        models.UniqueConstraint(
            fields=["survey", "species", "age_class"], name=f"{table}_group_unique"
        ),
        limits.choice_constraint(table, "age_class", AgeClass, blank=False),
    ]


class Catch(FishGroup):
    """A group's row in a survey. It has counts by pass, or else only an abundance band."""

    survey = models.ForeignKey(Survey, on_delete=models.CASCADE, related_name="catches")
    abundance_band = models.CharField(max_length=50, blank=True)
    age_break_mm = models.SmallIntegerField(null=True, blank=True)  # shorter fish are 0+
    mortalities = models.PositiveIntegerField(null=True, blank=True)
    source_id = models.PositiveBigIntegerField("NFPD id", null=True, blank=True)

    class Meta:
        ordering = ["pk"]
        constraints = once_in_a_survey("catch")


class PassCount(models.Model):
    catch = models.ForeignKey(Catch, on_delete=models.CASCADE, related_name="counts")
    fished_pass = models.ForeignKey(Pass, on_delete=models.CASCADE, related_name="counts")
    count = models.IntegerField()  # recaptures included
    newly_marked = models.IntegerField(null=True, blank=True)  # and released after this pass
    recaptured = models.IntegerField(null=True, blank=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["catch", "fished_pass"], name="pass_count_unique"),
            *limits.range_constraints("pass_count", {"count": limits.COUNT}),
            models.CheckConstraint(
                condition=Q(newly_marked__gte=0, recaptured__gte=0)
                & Q(count__gte=Coalesce("newly_marked", 0) + Coalesce("recaptured", 0)),
                name="pass_count_marks_possible",
            ),
        ]

    def __str__(self) -> str:
        return str(self.count)


class Target(FishGroup):
    """A group that was looked for, so that having no row means that none were caught."""

    survey = models.ForeignKey(Survey, on_delete=models.CASCADE, related_name="targets")

    class Meta:
        ordering = ["pk"]
        constraints = once_in_a_survey("target")
