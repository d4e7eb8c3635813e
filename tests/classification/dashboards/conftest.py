import pytest

from tests.support.building import add_user


@pytest.fixture
def manager(browser_of):
    return browser_of(add_user("manager"))


@pytest.fixture
def table(manager):
    def rows(name, client=manager, **filters):
        reply = client.get(f"/api/v1/dashboard/{name}/", filters)
        assert reply.status_code == 200, reply.text
        return reply.json()["rows"]

    return rows
