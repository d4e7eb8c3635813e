"""Logging in through an OpenID Connect provider."""

import logging
from typing import Any

from django.conf import settings
from django.contrib import auth, messages
from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_GET

from fisheries_site.accounts.services import user_signed_on
from fisheries_site.findings import Refused

# Ours and not the provider's list, which may offer "none".
SIGNATURES = [f"{kind}{bits}" for kind in ("RS", "PS", "ES") for bits in (256, 384, 512)]

log = logging.getLogger(__name__)


def _provider() -> Any:
    """Discovered afresh for each log-in, so that a change of its keys needs no restart."""
    from authlib.integrations.django_client import OAuth  # slow to load, and seldom wanted

    issuer = settings.OIDC_ISSUER.rstrip("/")
    provider = OAuth().register(
        "sso",
        client_id=settings.OIDC_CLIENT_ID,
        client_secret=settings.OIDC_CLIENT_SECRET or None,
        server_metadata_url=f"{issuer}/.well-known/openid-configuration",
        client_kwargs={
            "scope": "openid email",
            "code_challenge_method": "S256",
            "default_timeout": 10,
        },
    )
    metadata = provider.load_server_metadata()
    if metadata["issuer"].rstrip("/") != issuer:
        raise ValueError(f"The provider calls itself {metadata['issuer']}.")
    metadata["id_token_signing_alg_values_supported"] = SIGNATURES
    return provider


def _claims(request: HttpRequest) -> dict[str, Any]:
    """Of an ID token whose signature, issuer, audience, nonce and age have been checked."""
    provider = _provider()
    expected = {"iss": provider.server_metadata["issuer"], "aud": settings.OIDC_CLIENT_ID}
    options = {name: {"essential": True, "value": value} for name, value in expected.items()}
    token = provider.authorize_access_token(request, claims_options=options)
    if not token.get("id_token"):
        raise ValueError("The provider sent no ID token.")
    claims = dict(token["userinfo"])
    if "email" not in claims and "userinfo_endpoint" in provider.server_metadata:
        more = provider.userinfo(token=token)
        if more["sub"] != claims["sub"]:
            raise ValueError("The provider described another user.")
        claims |= {name: more.get(name) for name in ("email", "email_verified")}
    return claims


def _failed(request: HttpRequest, error: Exception) -> HttpResponse:
    log.warning("Single sign-on failed: %.500r", error)
    messages.error(request, "Single sign-on did not work. Try again, or ask an administrator.")
    return redirect("login")


@login_not_required
@never_cache
@require_GET
def start(request: HttpRequest) -> HttpResponse:
    if not settings.OIDC_ISSUER:
        raise Http404
    try:
        reply = _provider().authorize_redirect(
            request, request.build_absolute_uri(reverse("sso-return"))
        )
    except Exception as error:  # the provider may be down, or send anything
        return _failed(request, error)
    request.session["sso_next"] = request.GET.get("next", "")[:2000]
    return reply


@login_not_required
@never_cache
@require_GET
def finish(request: HttpRequest) -> HttpResponse:
    if not settings.OIDC_ISSUER:
        raise Http404
    try:
        claims = _claims(request)
    except Exception as error:
        return _failed(request, error)
    try:
        user = user_signed_on(
            issuer=claims["iss"],
            subject=str(claims["sub"]),
            email=str(claims.get("email") or "") if claims.get("email_verified") is True else "",
        )
    except Refused as refusal:
        messages.error(request, str(refusal))
        return redirect("login")
    wanted = request.session.pop("sso_next", "")
    auth.login(request, user, backend="django.contrib.auth.backends.ModelBackend")
    is_ours = wanted.startswith("/") and url_has_allowed_host_and_scheme(wanted, None)
    return redirect(wanted if is_ours else settings.LOGIN_REDIRECT_URL)
