from typing import Any

from rest_framework import mixins, serializers

from classification.filters import GroupResultFilters, ResultFilters
from classification.models import GRADE_CHOICES, GRADES, GroupResult, NoGrade, Result
from estimation.api.replies import figure
from estimation.models import AgeSplit, Status
from surveys.api.views import Visible


class ProbabilitiesSerializer(serializers.Serializer):
    def get_fields(self) -> dict[str, serializers.Field]:
        return {grade: serializers.FloatField(min_value=0, max_value=1) for grade in GRADES}


class OptionalChoice(serializers.ChoiceField):
    def __init__(self, choices: list[tuple[str, str]], help_text: str, **options: Any) -> None:
        super().__init__(choices, allow_null=True, read_only=True, help_text=help_text, **options)

    def to_representation(self, value: str) -> Any:
        return value or None


class AssessmentSerializer(serializers.Serializer):
    species = serializers.CharField(source="estimate.species.name")
    age_class = serializers.CharField(source="estimate.age_class")
    catches = serializers.ListField(source="estimate.catches", child=serializers.IntegerField())
    area_m2 = figure(source="estimate.area_m2")
    status = serializers.ChoiceField(Status.choices, source="estimate.status")
    message = serializers.CharField(help_text="What the result rests on, or why it has no grade.")
    cautions = serializers.ListField(source="all_cautions", child=serializers.CharField())
    estimator = serializers.CharField(source="estimate.estimator")
    estimate = figure(source="estimate.estimate")
    se = figure(source="estimate.se")
    variance = figure(source="estimate.variance")
    lower = figure("The lower 95% limit that pages show.")
    upper = figure("The upper 95% limit that pages show, or null if there is none.")
    interval = serializers.CharField(help_text="How those limits were found.")
    posterior_lower = figure()
    posterior_upper = figure()
    capture_probability = figure(source="estimate.capture_probability")
    density_per_100m2 = figure(source="estimate.density_per_100m2")
    grade = OptionalChoice(GRADE_CHOICES, "The most probable class.")
    minimum_grade = OptionalChoice(GRADE_CHOICES, "For a minimum: this grade or better.")
    no_grade = OptionalChoice(NoGrade.choices, "Why there is no grade.")
    probabilities = ProbabilitiesSerializer(allow_null=True)
    scheme = serializers.CharField(allow_null=True)
    calibration = serializers.CharField(allow_null=True)
    expected_per_100m2 = figure("Of the site's habitat, where a model of that applies.")
    relative_grade = serializers.CharField(
        help_text="From a, the top fifth of such sites, to e; or blank."
    )
    relative_probabilities = serializers.DictField(child=serializers.FloatField(), allow_null=True)


class ResultSerializer(AssessmentSerializer):
    survey = serializers.IntegerField(source="estimate.survey_id")
    site = serializers.IntegerField(source="estimate.survey.site_id")
    site_name = serializers.CharField(source="estimate.survey.site")
    region = serializers.IntegerField(source="estimate.survey.site.region_id")
    date = serializers.DateField(source="estimate.survey.date")
    efforts = serializers.ListField(source="estimate.efforts", child=serializers.FloatField())
    marked = serializers.ListField(
        source="estimate.marked", child=serializers.IntegerField(), help_text="Marks at large."
    )
    recaptured = serializers.ListField(
        source="estimate.recaptured", child=serializers.IntegerField()
    )
    biomass_g_per_100m2 = figure()
    biomass_lower = figure()
    biomass_upper = figure()
    mean_weight_g = figure(source="estimate.mean_weight_g")
    catchability = figure("Per unit of effort.", source="estimate.catchability")
    implied_zero = serializers.BooleanField(source="estimate.implied_zero")
    age_split = OptionalChoice(
        AgeSplit.choices, "How a count of all ages was split.", source="estimate.age_split"
    )
    in_shares = serializers.BooleanField(help_text="Whether dashboards count it.")
    simulated = serializers.BooleanField(source="estimate.survey.site.region.simulated")


class Results(Visible, mixins.ListModelMixin):
    """A result for each survey, species and age class."""

    queryset = Result.objects.in_full()
    serializer_class = ResultSerializer
    filterset_class = ResultFilters


class GroupResultSerializer(serializers.ModelSerializer):
    group = serializers.CharField(source="species_group.name")
    site = serializers.IntegerField(source="survey.site_id")
    date = serializers.DateField(source="survey.date")
    scheme = serializers.CharField(allow_null=True)
    grade = OptionalChoice(GRADE_CHOICES, "The most probable class.")
    minimum_grade = OptionalChoice(GRADE_CHOICES, "For a minimum: this grade or better.")
    no_grade = OptionalChoice(NoGrade.choices, "Why there is no grade.")
    probabilities = ProbabilitiesSerializer(allow_null=True)
    message = serializers.CharField()
    cautions = serializers.ListField(child=serializers.CharField())
    simulated = serializers.BooleanField(source="survey.site.region.simulated")

    class Meta:
        model = GroupResult
        fields = [
            *"survey site date species_group group caught is_lower_bound implied_zero".split(),
            *GroupResult.FIGURES,
            *"scheme grade minimum_grade no_grade probabilities message cautions simulated".split(),
        ]


class GroupResults(Visible, mixins.ListModelMixin):
    """A result for each survey and group of species."""

    queryset = GroupResult.objects.select_related("survey__site__region", "species_group", "scheme")
    serializer_class = GroupResultSerializer
    filterset_class = GroupResultFilters
