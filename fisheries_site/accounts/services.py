"""Every write to users, regions and tokens."""

import secrets
from collections.abc import Collection

from django.db import transaction

from fisheries_site.accounts.access import require
from fisheries_site.accounts.models import Region, Token, User
from fisheries_site.accounts.roles import Action, Role
from fisheries_site.findings import Finding, Refused


@transaction.atomic
def create_first_administrator() -> str | None:
    """Give a new installation the user admin, and return its password."""
    if User.objects.exists():
        return None
    password = secrets.token_hex(10)
    User.objects.create_user("admin", password=password, role=Role.ADMINISTRATOR, all_regions=True)
    return password


@transaction.atomic
def save_user(*, actor: User, user: User, regions: Collection[Region], password: str = "") -> User:
    require(actor, Action.ADMINISTER)
    if user.role == Role.ADMINISTRATOR:
        # An administrator could grant them anyway.
        user.all_regions = True
    if not user.all_regions and not regions:
        raise Refused(Finding("required", "regions", "Choose at least one region, or all."))
    if user.pk and user.pk == actor.pk and not (user.is_active and user.role == Role.ADMINISTRATOR):
        message = "You cannot take away your own rights. Ask another administrator."
        raise Refused(Finding("own_rights", "role", message))
    if password:
        user.set_password(password)
    user.save()
    user.regions.set(regions)
    return user


@transaction.atomic
def create_region(*, actor: User, name: str, simulated: bool = False) -> Region:
    require(actor, Action.ADMINISTER)
    name = " ".join(name.split())
    if name.casefold() in {n.casefold() for n in Region.objects.values_list("name", flat=True)}:
        raise Refused(Finding("duplicate", "name", f"There is already a region called {name}."))
    return Region.objects.create(name=name, simulated=simulated)


def create_token(*, actor: User, user: User, name: str = "") -> str:
    """Return the token itself, which cannot be recovered later."""
    if actor.pk != user.pk:
        require(actor, Action.ADMINISTER)
    secret = secrets.token_hex(24)
    Token.objects.create(user=user, name=name, prefix=secret[:8], digest=Token.digest_of(secret))
    return secret


def revoke_token(*, actor: User, token: Token) -> None:
    if actor.pk != token.user_id:
        require(actor, Action.ADMINISTER)
    token.delete()
