from argparse import ArgumentParser
from typing import Any

from django.core.management import CommandError

from fisheries_site.accounts.models import User
from fisheries_site.accounts.services import revoke_token
from fisheries_site.installation import InstalledCommand


class Command(InstalledCommand):
    help = "Revoke one of a user's API tokens, or all of them."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("username", metavar="USER")
        parser.add_argument("start", metavar="START", nargs="?", help="its first 8 characters")
        parser.add_argument("--all", action="store_true", dest="every", help="revoke every one")

    def handle(self, *args: Any, username: str, start: str, every: bool, **options: Any) -> None:
        user = User.objects.filter(username=username).first()
        if user is None:
            raise CommandError(f"There is no user called {username}.")
        if start and every:
            raise CommandError("Give the start of a token or --all, but not both.")
        tokens = list(user.tokens.all())
        chosen = [token for token in tokens if every or token.prefix == (start or "")[:8]]
        if not chosen and not every:
            held = ", ".join(f"{token.prefix} ({token.name or 'unnamed'})" for token in tokens)
            raise CommandError(
                f"Give the start of a token, or --all. {username} has: {held or 'none'}."
            )
        for token in chosen:
            revoke_token(actor=User.command_line(), token=token)
        self.stdout.write(f"Revoked {len(chosen)} token{'s' * (len(chosen) != 1)}.")
