"""A fitted calibration as JSON that another installation can load."""

import json
import math
from typing import Any

from django.db import transaction
from django.db.models import Max
from rest_framework import serializers

from estimation.calibrating.spec import Local, Way
from estimation.calibrating.terms import CATEGORIES, FLAGS, NUMBERS
from estimation.models import Calibration
from fisheries_site.accounts.access import require
from fisheries_site.accounts.models import User
from fisheries_site.accounts.roles import Action
from fisheries_site.findings import Finding, Refused
from surveys.models import Species
from surveys.models.surveys import CHOICES
from surveys.vocabulary import AgeClass, Method

FORMAT, MAX_BYTES = "fisheries-calibration-1", 200_000
FACTORS = [
    *[*NUMBERS, *FLAGS, *(f"log({variable})" for variable in NUMBERS)],
    *(f"{variable}={level}" for variable in CATEGORIES for level in CHOICES[variable].values),
]
COPIED = (
    "name version source caveat age_class method simulated efficiency_models abundance_models "
    "ranges details"
).split()


class Finite(serializers.FloatField):
    def __init__(self, low: float = -1e12, high: float = 1e12, **options: Any) -> None:
        super().__init__(min_value=low, max_value=high, **options)

    def to_internal_value(self, data: Any) -> float:
        if not math.isfinite(value := super().to_internal_value(data)):
            self.fail("invalid")
        return value


def _pair(**options: Any) -> serializers.ListField:
    return serializers.ListField(child=Finite(), min_length=2, max_length=2, **options)


class TermSerializer(serializers.Serializer):
    coefficient = Finite()
    variables = serializers.ListField(
        child=serializers.ChoiceField(FACTORS), min_length=1, max_length=3
    )


class ModelSerializer(serializers.Serializer):
    basis = serializers.CharField(max_length=1000)
    intercept = Finite()
    terms = serializers.ListField(child=TermSerializer(), max_length=30)
    levels = serializers.DictField(child=serializers.ListField(child=serializers.CharField()))
    covariance = serializers.ListField(child=serializers.ListField(child=Finite()))

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        import numpy as np

        size, rows = len(attrs["terms"]) + 1, attrs["covariance"]
        if {len(rows), *map(len, rows)} != {size} or min(np.diag(rows)) <= 0:
            raise serializers.ValidationError("The covariance needs a row for each coefficient.")
        scale = np.sqrt(np.diag(rows))
        correlation = np.array(rows) / scale / scale[:, None]
        if (
            not np.allclose(correlation, correlation.T, atol=1e-6)
            or np.linalg.eigvalsh(correlation)[0] < -1e-6
        ):
            raise serializers.ValidationError("The covariance is not a possible one.")
        if not set(attrs["levels"]) <= set(CATEGORIES):
            raise serializers.ValidationError("The levels are of an unknown variable.")
        return attrs


class EfficiencySerializer(ModelSerializer):
    phi = Finite(0.001, 0.9)
    later_passes = Finite(-5, 5)


class AbundanceSerializer(ModelSerializer):
    k = Finite(0.001, 1e6)


class SharesSerializer(serializers.Serializer):
    site = Finite(0, 0.95)
    occasion = Finite(0, 0.95)
    site_limits = _pair(allow_null=True)
    occasion_limits = _pair(allow_null=True)


class DetailsSerializer(serializers.Serializer):
    way = serializers.ChoiceField(Way.values)
    surveys = serializers.IntegerField(min_value=1, max_value=10**9)
    regions = serializers.ListField(child=serializers.CharField(max_length=200), max_length=1000)
    methods = serializers.ListField(
        child=serializers.ChoiceField(Method.choices, allow_blank=True), max_length=20
    )
    timed_minutes = _pair(allow_null=True)
    local = serializers.ChoiceField(Local.values, allow_blank=True)
    shares = SharesSerializer(allow_null=True)
    timed_area_m2 = Finite(0.01, 5e6, allow_null=True)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        shares = attrs["shares"]
        if (shares["site"] + shares["occasion"] > 0.96) if shares else attrs["local"]:
            raise serializers.ValidationError(
                "The shares of the variance are missing or too large."
            )
        return attrs


class CalibrationFileSerializer(serializers.Serializer):
    format = serializers.ChoiceField([FORMAT])
    name = serializers.CharField(max_length=200)
    version = serializers.IntegerField(min_value=1, max_value=10**6)
    source = serializers.CharField(max_length=5000)  # type: ignore[assignment]
    caveat = serializers.CharField(max_length=2000, allow_blank=True)
    species_nfpd_ids = serializers.ListField(
        child=serializers.IntegerField(min_value=1, max_value=10**15), min_length=1, max_length=100
    )
    age_class = serializers.ChoiceField(AgeClass.choices)
    method = serializers.ChoiceField(Method.choices, allow_blank=True)
    simulated = serializers.BooleanField()
    efficiency_models = serializers.ListField(
        child=EfficiencySerializer(), min_length=1, max_length=1
    )
    abundance_models = serializers.ListField(
        child=AbundanceSerializer(), min_length=1, max_length=1
    )
    ranges = serializers.DictField(child=_pair())
    details = DetailsSerializer()

    def validate_ranges(self, ranges: dict[str, Any]) -> dict[str, Any]:
        if not set(ranges) <= set(NUMBERS):
            raise serializers.ValidationError("A range is of an unknown variable.")
        return ranges


def as_file(calibration: Calibration) -> dict[str, Any]:
    own = {name: getattr(calibration, name) for name in COPIED}
    return {"format": FORMAT, "species_nfpd_ids": calibration.species_nfpd_ids, **own}


def _first_fault(errors: Any, path: str = "") -> str:
    if isinstance(errors, dict):
        name, inner = next(iter(errors.items()))
        return _first_fault(inner, path if name == "non_field_errors" else f"{path}.{name}")
    return _first_fault(errors[0], path) if isinstance(errors, list) else f"{path[1:]}: {errors}"


def from_file(content: Any, species: dict[Any, Species]) -> Calibration:
    """Unsaved. `content` is JSON, parsed or not, and `species` are by their NFPD ids."""

    def refuse(message: str) -> Refused:
        return Refused(Finding("bad_calibration", "file", message))

    if isinstance(content, str | bytes):
        if len(content) > MAX_BYTES:
            raise refuse(f"A calibration file is at most {MAX_BYTES // 1000} kB.")
        try:
            content = json.loads(content)
        except (ValueError, RecursionError) as error:
            raise refuse("This is not JSON. Choose a file that Fisheries exported.") from error
    body = CalibrationFileSerializer(data=content if isinstance(content, dict) else {})
    if not body.is_valid():
        raise refuse(f"This is not a calibration that we can use. {_first_fault(body.errors)}")
    values = json.loads(json.dumps(body.validated_data))
    first, *more = ids = values["species_nfpd_ids"]
    if unknown := [str(nfpd_id) for nfpd_id in ids if nfpd_id not in species]:
        raise refuse(f"Import NFPD’s species {', '.join(unknown)} first.")
    own = {name: values[name] for name in COPIED}
    return Calibration(
        origin=Calibration.Origin.FITTED, species=species[first], more_species=more, **own
    )


@transaction.atomic
def add_calibration(*, actor: User, calibration: Calibration) -> Calibration:
    """It keeps its version if that is free, or else takes the next. A copy is not added twice."""
    require(actor, Action.CALIBRATE)
    Species.objects.select_for_update(no_key=True).get(
        pk=calibration.species.pk if calibration.species else 0
    )
    namesakes = Calibration.objects.filter(name=calibration.name)
    for other in namesakes if calibration.version else ():
        if as_file(other) | {"version": 0} == as_file(calibration) | {"version": 0}:
            return other
    if not calibration.version or namesakes.filter(version=calibration.version).exists():
        calibration.version = 1 + (namesakes.aggregate(last=Max("version"))["last"] or 0)
    calibration.save()
    return calibration
