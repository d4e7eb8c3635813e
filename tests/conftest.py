import itertools

import pytest
from django.test import Client
from rest_framework.test import APIClient

from fisheries_site.accounts.services import create_token
from fisheries_site.installation import load_reference_data
from surveys.importing.importer import import_files
from tests.support.building import ADMIN, add_user


def pytest_itemcollected(item):
    """A test that touches no database need not run again on the second one."""
    needs = {"db", "transactional_db", "installation", "server"} & set(item.fixturenames)
    if not needs and not item.get_closest_marker("django_db"):
        item.add_marker(pytest.mark.sqlite_only)


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items):
    """The slowest files start first, so that the workers finish together."""
    slowest, slow = ("test_fits.py", "test_sheet.py"), ("end_to_end", "operations")
    items.sort(key=lambda item: (item.path.name not in slowest, item.path.parent.name not in slow))


@pytest.fixture(scope="session")
def django_db_setup(django_db_setup, django_db_blocker):
    with django_db_blocker.unblock():
        load_reference_data()


@pytest.fixture
def browser_of(db):
    def log_in(user):
        client = Client()
        client.force_login(user, backend="django.contrib.auth.backends.ModelBackend")
        return client

    return log_in


@pytest.fixture
def api_of(db):
    def with_token(user):
        client = APIClient()
        client.default_format = "json"
        client.credentials(HTTP_AUTHORIZATION=f"Token {create_token(actor=user, user=user)}")
        return client

    return with_token


@pytest.fixture
def officer(db):
    return add_user("officer", "North")


@pytest.fixture
def pages(browser_of, officer):
    return browser_of(officer)


@pytest.fixture
def api(api_of, officer):
    return api_of(officer)


@pytest.fixture
def run_import(db, tmp_path):
    """Import paths, or text or bytes as the files 1.csv, 2.csv …"""
    numbers = itertools.count(1)

    def as_file(content):
        if isinstance(content, str | bytes):
            path = tmp_path / f"{next(numbers)}.csv"
            path.write_bytes(content.encode() if isinstance(content, str) else content)
            return path.name, path
        return content.name, content

    def run(*contents, actor=ADMIN, **options):
        return import_files(actor=actor, files=[as_file(item) for item in contents], **options)

    return run
