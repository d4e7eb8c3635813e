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
