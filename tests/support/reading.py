"""Reading replies as a person or a client would."""

import csv
import html
import io
import re


def text_of(response):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", response.text)).split())


def rows_of(download):
    text = download if isinstance(download, str) else download.getvalue().decode("utf-8-sig")
    return list(csv.DictReader(io.StringIO(text, newline="")))


def faults_of(response):
    """The fields that a refused API request names, with their codes."""
    assert response.status_code == 400, response.text
    return {detail["field"]: detail["code"] for detail in response.json()["error"]["details"]}


def as_shown(page):
    """What a browser would send back from a survey form that was not touched."""
    form = page.context["form"]
    values = {field.html_name: field.value() for part in (form, form.grid) for field in part}
    return {name: value for name, value in values.items() if value is not None}


def ticks(page):
    """Every warning on a survey form, acknowledged."""
    return dict.fromkeys(re.findall(r"ack_\w+", page.text), "on")
