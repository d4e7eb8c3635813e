from rest_framework import authentication, exceptions

from fisheries_site.accounts.models import Token, User
from fisheries_site.display import day


class TokenAuthentication(authentication.TokenAuthentication):
    def authenticate_credentials(self, key: str) -> tuple[User, Token]:
        tokens = Token.objects.select_related("user").filter(user__is_active=True)
        token = tokens.filter(digest=Token.digest_of(key)).first()
        if token is None:
            raise exceptions.AuthenticationFailed("The token is not valid.")
        if token.has_expired:
            raise exceptions.AuthenticationFailed(f"The token expired on {day(token.expires_at)}.")
        token.user.narrow(token.scope, token.region_ids)
        return token.user, token
