from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from estimation.api.replies import figure
from estimation.field_card import PASSES, field_card
from fisheries_site.accounts.access import actor_of
from fisheries_site.accounts.roles import Scope
from fisheries_site.api.bodies import read_body
from fisheries_site.api.strict import StrictSerializer
from surveys.api.fields import SpeciesField, VisibleRow, WordField
from surveys.models import River
from surveys.records import Group
from surveys.vocabulary import AgeClass


class EfficiencyLineInput(StrictSerializer):
    river = VisibleRow(queryset=River.objects.all())
    species = SpeciesField()
    age_class = WordField(AgeClass, default=AgeClass.ALL.value)
    passes = serializers.IntegerField(min_value=PASSES[0], max_value=PASSES[-1], default=3)


class CardRowSerializer(serializers.Serializer):
    efficiency_index = serializers.IntegerField()
    capture_probability = serializers.FloatField()
    multiplier = serializers.FloatField()
    expected_shares = serializers.ListField(child=serializers.FloatField())
    catch_for_class_2 = serializers.IntegerField()


class EfficiencyLineReply(serializers.Serializer):
    surveys = serializers.IntegerField()
    intercept = serializers.FloatField()
    slope = serializers.FloatField()
    correlation = serializers.FloatField()
    critical_chi_square = figure()
    simulated = serializers.BooleanField(source="river.region.simulated")
    rows = CardRowSerializer(many=True)


class EfficiencyLine(APIView):
    write_scope = Scope.READ

    @extend_schema(request=EfficiencyLineInput, responses=EfficiencyLineReply)
    def post(self, request: Request) -> Response:
        """Fit Bravo's line, p = intercept + slope × ε, to a river's stored surveys."""
        values = read_body(request, EfficiencyLineInput)
        group = Group(values["species"], values["age_class"])
        card = field_card(actor_of(request), values["river"], group, values["passes"])
        return Response(EfficiencyLineReply(card).data)
