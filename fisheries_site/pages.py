"""Helpers that page views share."""

from typing import Any

from django.core.paginator import Page, Paginator
from django.forms import BaseForm, Select
from django.forms.utils import flatatt
from django.http import HttpRequest
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString

from fisheries_site.findings import Finding, Refused


def page_of(request: HttpRequest, items: Any, size: int = 50, parameter: str = "page") -> Page:
    return Paginator(items, size).get_page(request.GET.get(parameter))


def show_finding(form: BaseForm, finding: Finding) -> None:
    """Put a finding on its field, unless that field already shows why it could not be read."""
    name = finding.field if finding.field in form.fields else None
    if name is None or name not in form.errors:
        form.add_error(name, finding.message)


def show_refusal(form: BaseForm, refusal: Refused) -> None:
    unreadable = set(form.errors)
    for finding in refusal.findings:
        if (name := finding.field if finding.field in form.fields else None) not in unreadable:
            form.add_error(name, finding.message)


class LongSelect(Select):
    """Django renders a template for each option, which is slow for decades of years."""

    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> SafeString:
        chosen = self.format_value(value)
        options = (
            (key, " selected" * (str(key) in (chosen or [""])), label)
            for key, label in self.choices
        )
        return format_html(
            '<select name="{}"{}>{}</select>',
            name,
            flatatt(self.build_attrs(self.attrs, attrs)),
            format_html_join("", '<option value="{}"{}>{}</option>', options),
        )
