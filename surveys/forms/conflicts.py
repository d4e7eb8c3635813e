from django.forms import BaseForm


def show_conflict(form: BaseForm, noun: str, stored_version: int) -> None:
    """Say that someone else saved first, and let the next save replace theirs."""
    form.data = {**dict(form.data.items()), "version": stored_version}
    form.add_error(
        None,
        f"Someone changed this {noun} while you were editing, so your version has not been saved. "
        "Read theirs in another tab. Saving again will replace it with yours.",
    )
