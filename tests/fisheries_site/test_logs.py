import json
import logging

import pytest
from django.contrib.auth.tokens import default_token_generator

from fisheries_site.logs import Json, Plain, labelled


@pytest.fixture
def logged(caplog):
    caplog.set_level(logging.INFO, "fisheries_site")
    caplog.handler.setFormatter(Json())
    return lambda: [json.loads(line) for line in caplog.text.splitlines()]


def test_a_request_has_one_line_with_its_id_and_user(api, officer, logged):
    api.get("/health/")
    reply = api.get("/api/v1/sites/?q=private", headers={"X-Request-ID": "proxy-1234"})
    (line,) = logged()
    assert reply["X-Request-ID"] == line["request_id"] == "proxy-1234"
    assert (line["message"], line["user_id"]) == ("GET /api/v1/sites/ 200", officer.pk)


@pytest.mark.parametrize("given", ["", "short", "x" * 65, 'a "forged" id', "12345678\n"])
def test_an_unusable_id_is_replaced(client, given):
    made = client.get("/manifest.webmanifest", headers={"X-Request-ID": given})["X-Request-ID"]
    assert len(bytes.fromhex(made)) == 16


def test_a_link_to_reset_a_password_is_not_logged(client, officer, logged):
    token = default_token_generator.make_token(officer)
    client.get(f"/mistyped/MQ/{token}/")
    assert logged()[-1]["path"] == "/mistyped/MQ/…/"
    assert token not in str(logged())


@pytest.mark.parametrize("formatter", [Json(), Plain()], ids=["json", "plain"])
@pytest.mark.parametrize(
    "text",
    ["at redis://:HIDDEN@broker/0", "GET /back/?code=HIDDEN 500", f"Token {'HIDDEN' * 8}"],
)
def test_secrets_are_cut_from_messages_and_tracebacks(formatter, text, caplog):
    caplog.handler.setFormatter(formatter)
    logging.getLogger("any").error("Failed %s", text, exc_info=ValueError(text))
    assert "ValueError" in caplog.text
    assert "HIDDEN" not in caplog.text


def test_a_label_ends_with_its_block(logged):
    with labelled(job_id=7):
        logging.getLogger("any").error("Inside")
    logging.getLogger("any").error("Outside")
    assert [line.get("job_id") for line in logged()] == [7, None]
