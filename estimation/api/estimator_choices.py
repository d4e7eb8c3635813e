from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.generics import get_object_or_404
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from estimation.services import choose_estimator
from fisheries_site.accounts.access import actor_of
from fisheries_site.accounts.roles import Action, Scope
from fisheries_site.api.bodies import read_body
from fisheries_site.api.strict import StrictSerializer
from surveys.api.conditions import if_match
from surveys.models import Survey


class EstimatorChoiceSerializer(StrictSerializer):
    estimator = serializers.CharField()
    reason = serializers.CharField()
    actor = serializers.CharField(read_only=True, allow_null=True)
    made_at = serializers.DateTimeField(read_only=True)


class EstimatorChoices(APIView):
    write_scope = Scope.EDIT
    takes_if_match = ("post",)

    def survey(self, pk: int) -> Survey:
        return get_object_or_404(Survey.objects.visible_to(actor_of(self.request)), pk=pk)

    @extend_schema(responses=EstimatorChoiceSerializer(many=True))
    def get(self, request: Request, pk: int) -> Response:
        """The changes of a survey's estimator, oldest first."""
        choices = self.survey(pk).estimator_choices.select_related("actor")
        return Response(EstimatorChoiceSerializer(choices, many=True).data)

    @extend_schema(request=EstimatorChoiceSerializer, responses={201: EstimatorChoiceSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Change a survey's estimator. Its results are rebuilt, and it needs approving again."""
        survey, values = self.survey(pk), read_body(request, EstimatorChoiceSerializer, Action.EDIT)
        with if_match(request, survey):
            choice = choose_estimator(actor=actor_of(request), survey=survey, **values)
        return Response(EstimatorChoiceSerializer(choice).data, status=201)
