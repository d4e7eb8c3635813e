from argparse import ArgumentParser
from typing import Any

from django.core.management import CommandError

from fisheries_site.accounts.models import Region, User
from fisheries_site.accounts.roles import Scope
from fisheries_site.accounts.services import create_token
from fisheries_site.installation import InstalledCommand


class Command(InstalledCommand):
    help = "Print a new API token, by default with all of a user's rights and no expiry."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("username", metavar="USER")
        parser.add_argument("--name", default="", help="what will use the token")
        parser.add_argument("--scope", choices=Scope.values, default=Scope.ALL.value)
        parser.add_argument(
            "--region", action="append", metavar="NAME", help="limit it to this; can be repeated"
        )
        parser.add_argument("--days", type=int, help="until it expires")

    def handle(self, *args: Any, username: str, **options: Any) -> None:
        user = User.objects.filter(username=username, is_active=True).first()
        if user is None:
            raise CommandError(f"There is no active user called {username}.")
        known, names = {r.name.casefold(): r for r in Region.objects.all()}, options["region"] or []
        if unknown := [name for name in names if name.casefold() not in known]:
            raise CommandError(f"There is no region called {unknown[0]}.")
        secret = create_token(
            actor=User.command_line(),
            user=user,
            regions=[known[name.casefold()] for name in names],
            **{name: options[name] for name in ("name", "scope", "days")},
        )
        self.stdout.write(secret)
