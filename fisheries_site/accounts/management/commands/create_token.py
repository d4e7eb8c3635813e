from argparse import ArgumentParser
from typing import Any

from django.core.management import CommandError

from fisheries_site.accounts.models import User
from fisheries_site.accounts.services import create_token
from fisheries_site.installation import InstalledCommand


class Command(InstalledCommand):
    help = "Print a new API token with all of a user's rights."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("username", metavar="USER")
        parser.add_argument("--name", default="", help="what will use the token")

    def handle(self, *args: Any, username: str, name: str, **options: Any) -> None:
        user = User.objects.filter(username=username, is_active=True).first()
        if user is None:
            raise CommandError(f"There is no active user called {username}.")
        if len(name) > 100:
            raise CommandError("The name can have at most 100 characters.")
        self.stdout.write(create_token(actor=User.command_line(), user=user, name=name))
