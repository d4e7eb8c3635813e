from typing import Any

from django.conf import settings
from rest_framework.exceptions import Throttled
from rest_framework.request import Request
from rest_framework.throttling import BaseThrottle

from fisheries_site.accounts.counters import seconds_to_wait


class RatePerUser(BaseThrottle):
    def allow_request(self, request: Request, view: Any) -> bool:
        most = settings.API_RATE
        if most and (wait_s := seconds_to_wait(f"api-{request.user.pk}", most, 60)):
            raise Throttled(wait_s, f"The limit is {most:,} requests a minute.")
        return True
