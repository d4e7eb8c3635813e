"""Every write to users, regions and tokens."""

import secrets
from collections.abc import Collection, Iterator
from datetime import timedelta

from django.db import transaction
from django.utils import timezone

from fisheries_site.accounts.access import require
from fisheries_site.accounts.models import Region, Token, User
from fisheries_site.accounts.roles import Action, Role, Scope
from fisheries_site.findings import Finding, Refused, refuse_errors

MAX_TOKEN_NAME, MAX_TOKEN_DAYS, MAX_SUBJECT = 100, 3650, 255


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
    elif not user.password:
        user.set_unusable_password()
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


def create_token(
    *,
    actor: User,
    user: User,
    name: str = "",
    scope: str = Scope.ALL,
    regions: Collection[Region] = (),
    days: int | None = None,
) -> str:
    """Return the token itself, which cannot be recovered later. No regions means no limit."""
    if actor.pk != user.pk:
        require(actor, Action.ADMINISTER)
    refuse_errors(_token_faults(user, name, scope, regions, days))
    secret = secrets.token_hex(24)
    token = Token(user=user, name=name, prefix=secret[:8], digest=Token.digest_of(secret))
    token.scope, token.region_ids = scope, sorted({region.pk for region in regions}) or None
    token.expires_at = timezone.now() + timedelta(days) if days else None
    token.save()
    return secret


def _token_faults(
    user: User, name: str, scope: str, regions: Collection[Region], days: int | None
) -> Iterator[Finding]:
    if len(name) > MAX_TOKEN_NAME:
        yield Finding("too_long", "name", f"The name can have at most {MAX_TOKEN_NAME} characters.")
    if days is not None and not 1 <= days <= MAX_TOKEN_DAYS:
        yield Finding("out_of_range", "days", f"A token can last 1 to {MAX_TOKEN_DAYS:,} days.")
    if regions and scope == Scope.ALL:
        message = (
            "Only a token that reads or edits can be limited to some regions, because jobs run "
            "with all of their owner’s."
        )
        yield Finding("needs_scope", "scope", message)
    for region in regions:
        if not user.all_regions and region.pk not in user.region_ids:
            yield Finding("other_region", "regions", f"{region} is not one of {user}’s regions.")


def revoke_token(*, actor: User, token: Token) -> None:
    if actor.pk != token.user_id:
        require(actor, Action.ADMINISTER)
    token.delete()


@transaction.atomic
def user_signed_on(*, issuer: str, subject: str, email: str) -> User:
    """The user whom a provider vouches for. `email` is blank unless the provider verified it.

    An address finds its user only once. After that the subject does, since addresses change hands.
    """
    identity, users = f"{issuer} {subject}", User.objects.select_for_update(no_key=True)
    if 0 < len(subject) <= MAX_SUBJECT and (identity + email).isprintable():
        found = list(users.filter(sso_identity=identity))
        if not found and email:
            # Python's comparison, since a database's may take a look-alike letter for its own.
            alike = users.filter(email__iexact=email, is_active=True)
            found = [
                user for user in alike if user.email.encode().lower() == email.encode().lower()
            ]
        if len(found) == 1 and (user := found[0]).is_active:
            if not user.sso_identity.startswith(f"{issuer} "):
                user.sso_identity = identity
                user.save(update_fields=["sso_identity"])
            if user.sso_identity == identity:
                return user
    message = (
        "No single account here matches that sign-on. Ask an administrator to check that yours "
        "has the email address that your organisation has verified."
    )
    raise Refused(Finding("unknown_user", "", message))


def unlink_sign_on(*, actor: User, user: User) -> None:
    require(actor, Action.ADMINISTER)
    User.objects.filter(pk=user.pk).update(sso_identity="")
