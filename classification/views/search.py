from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from classification.searching import MOST_OF_A_KIND, search
from fisheries_site.accounts.access import actor_of


class SearchForm(forms.Form):
    q = forms.CharField(
        label="Search for", required=False, max_length=200, widget=forms.SearchInput
    )


def results(request: HttpRequest) -> HttpResponse:
    form = SearchForm(request.GET)
    words = form.cleaned_data["q"] if form.is_valid() else ""
    context = {"form": form, "words": words, "most": MOST_OF_A_KIND}
    context["matches"] = search(actor_of(request), words)
    return render(request, "classification/search.html", context)
