"""A route for each calculator."""

import inspect

from django.urls import URLPattern, path
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from estimation.api import replies
from estimation.calculators import indirect, removal, samples, totals
from estimation.calculators.inputs import Calculator
from fisheries_site.accounts.roles import Scope

CALCULATORS: dict[str, tuple[type[Calculator], type[replies.Reply]]] = {
    "removal": (removal.RemovalInput, replies.RemovalReply),
    "known-catchability": (removal.KnownCatchabilityInput, replies.KnownCatchabilityReply),
    "riverside": (removal.RiversideInput, replies.RiversideReply),
    "depletion": (samples.DepletionInput, replies.DepletionReply),
    "mark-recapture": (samples.MarkRecaptureInput, replies.Reply),
    "egg-production": (indirect.EggProductionInput, replies.SpawningReply),
    "nest-production": (indirect.NestProductionInput, replies.SpawningReply),
    "enumeration": (indirect.EnumerationInput, replies.EnumerationReply),
    "change-in-ratio": (indirect.ChangeInRatioInput, replies.ChangeInRatioReply),
    "survival": (indirect.SurvivalInput, replies.SurvivalReply),
    "total-stock": (totals.TotalStockInput, replies.TotalStockReply),
}


def route(name: str) -> URLPattern:
    calculator, reply = CALCULATORS[name]

    class View(APIView):
        write_scope = Scope.READ

        @extend_schema(request=calculator, responses=reply, description=inspect.getdoc(calculator))
        def post(self, request: Request) -> Response:
            answer = calculator(data=request.data, context={"request": request}).answer()
            return Response(reply(answer).data)

    return path(f"calculators/{name}/", View.as_view(), name=f"api-{name}")
