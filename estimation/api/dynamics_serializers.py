import math
from typing import Any

from rest_framework import serializers

from estimation.dynamics.observations import MAX_PLUS_AGE, Abundance, Fish, Observations
from estimation.dynamics.options import CHOICES, MAX_COVARIATES
from estimation.dynamics.projection import MAX_FACTOR, MAX_YEARS_AHEAD
from estimation.modelling.files import ABUNDANCE, parse_year
from estimation.modelling.gathering import Selection
from estimation.modelling.services import MAX_SITES
from estimation.models import DynamicsData, DynamicsFit
from fisheries_site.accounts.models import Region
from fisheries_site.api.strict import StrictSerializer
from fisheries_site.jobs.models import Job
from surveys import limits
from surveys.ages import OLDEST_YEARS
from surveys.api.fields import NumberField, SpeciesField, VisibleRow
from surveys.models import River, Site

OPTIONAL: dict[str, Any] = {"required": False, "allow_null": True}
MAX_FISH, MAX_ABUNDANCES, MAX_AGES = 100_000, 1_000, MAX_PLUS_AGE + 1


class Real(NumberField):
    def __init__(self, span: limits.Range | None = None, **options: Any) -> None:
        options |= {"min_value": span.low, "max_value": span.high} if span else {}
        super().__init__(**options)

    def to_internal_value(self, data: Any) -> float:
        if not math.isfinite(value := super().to_internal_value(data)):
            self.fail("invalid")
        return value


class Year(serializers.IntegerField):
    def to_internal_value(self, data: Any) -> int:
        try:
            return parse_year(str(super().to_internal_value(data)))
        except ValueError as error:
            raise serializers.ValidationError(str(error), code="out_of_range") from error


class DynamicsSelectionSerializer(StrictSerializer):
    species = SpeciesField()
    river = VisibleRow(queryset=River.objects.all(), required=False)
    sites = serializers.ListField(
        child=VisibleRow(queryset=Site.objects.all()), required=False, max_length=MAX_SITES
    )
    year_from, year_to = Year(**OPTIONAL), Year(**OPTIONAL)
    month_from = serializers.IntegerField(min_value=1, max_value=12, **OPTIONAL)
    month_to = serializers.IntegerField(min_value=1, max_value=12, **OPTIONAL)

    def validate(self, values: dict[str, Any]) -> dict[str, Any]:
        if ("river" in values) == bool(values.get("sites")):
            raise serializers.ValidationError({"river": "Give either a river or some sites."})
        return values

    def selection(self) -> Selection:
        values = dict(self.validated_data)
        species, river = values.pop("species"), values.pop("river", None)
        sites = sorted({site.pk for site in values.pop("sites", [])})
        return Selection(species.pk, river and river.pk, sites, **values)


class DynamicsFishSerializer(StrictSerializer):
    year = Year()
    length_mm = Real(limits.FISH["length_mm"], **OPTIONAL)
    scale_age = serializers.IntegerField(min_value=0, max_value=OLDEST_YEARS, **OPTIONAL)
    number = serializers.IntegerField(
        min_value=1, max_value=int(limits.COUNT.high), default=1, help_text="Of fish alike."
    )


class DynamicsAbundanceSerializer(StrictSerializer):
    year, abundance, se = Year(), Real(ABUNDANCE), Real(ABUNDANCE)


class DynamicsUploadSerializer(StrictSerializer):
    title = serializers.CharField(max_length=200)
    region = VisibleRow(queryset=Region.objects.all(), **OPTIONAL)
    fish = serializers.ListField(child=DynamicsFishSerializer(), max_length=MAX_FISH)
    abundance = serializers.ListField(
        child=DynamicsAbundanceSerializer(), max_length=MAX_ABUNDANCES
    )

    def validate_abundance(self, rows: list[Any]) -> list[Any]:
        if len({row["year"] for row in rows}) < len(rows):
            raise serializers.ValidationError("Give one row for each year.", code="repeated")
        return rows

    def observations(self) -> Observations:
        return Observations(
            [Fish(**row, source=n) for n, row in enumerate(self.validated_data["fish"])],
            [Abundance(**row) for row in self.validated_data["abundance"]],
        )


class DynamicsDataSerializer(serializers.ModelSerializer):
    species = serializers.CharField(source="species.name", allow_null=True)
    unit, simulated = serializers.CharField(), serializers.BooleanField()

    class Meta:
        model = DynamicsData
        exclude = ["records", "versions", "owner"]


def _choice(name: str) -> serializers.CharField:
    return serializers.CharField(required=False, help_text=f"One of: {', '.join(CHOICES[name])}.")


def _names() -> serializers.ListField:
    child = serializers.CharField(max_length=60)
    return serializers.ListField(child=child, required=False, max_length=MAX_COVARIATES)


class DynamicsOptionsSerializer(StrictSerializer):
    data: Any = VisibleRow(queryset=DynamicsData.objects.all())
    recruitment, survival, growth, curve, reading = map(_choice, CHOICES)
    maturity = serializers.ListField(
        child=Real(), required=False, max_length=MAX_AGES, help_text="By age, from 0."
    )
    fecundity_a = Real(help_text="A female's eggs are a × length_mm ^ b.", **OPTIONAL)
    fecundity_b = Real(**OPTIONAL)
    modes, seed = serializers.IntegerField(required=False), serializers.IntegerField(required=False)
    full_age, plus_age = serializers.IntegerField(**OPTIONAL), serializers.IntegerField(**OPTIONAL)
    matrix = serializers.ListField(
        child=serializers.ListField(child=Real(), max_length=MAX_AGES),
        required=False,
        max_length=MAX_AGES,
        help_text="A row for each age.",
    )
    reading_doubt = Real(required=False)
    covariates = serializers.DictField(
        child=serializers.DictField(child=Real()), required=False, help_text="By name, then year."
    )
    recruitment_covariates, survival_covariates, growth_covariates = _names(), _names(), _names()

    def validate_covariates(self, covariates: dict[str, Any]) -> dict[str, Any]:
        for name, values in covariates.items():
            is_by_year = all(
                len(year) == 4 and year.isascii() and year.isdigit() for year in values
            )
            if not (is_by_year and name.isprintable() and 0 < len(name) <= 60):
                raise serializers.ValidationError("Give short names, each with values by year.")
        return covariates


class DynamicsFitSerializer(serializers.ModelSerializer):
    title = serializers.CharField(source="data.title")
    status = serializers.ChoiceField(Job.Status.choices, source="job.status")
    message = serializers.CharField(source="job.message")
    reliable = serializers.BooleanField(allow_null=True)

    class Meta:
        model = DynamicsFit
        fields = "id title data options job status message reliable summary".split()


class DynamicsRowsSerializer(serializers.Serializer):
    reliable = serializers.BooleanField()
    rows = serializers.ListField(child=serializers.DictField())


class ScenarioSerializer(StrictSerializer):
    """Each rate is multiplied by its factor."""

    years = serializers.IntegerField(min_value=1, max_value=MAX_YEARS_AHEAD, default=10)
    survival, recruitment, fecundity = (Real(limits.Range(0, MAX_FACTOR), default=1) for _ in "srf")
