from fisheries_site.findings import Finding, Refused


def refuse_unseen_change(noun: str, stored: int, seen: int | None) -> None:
    if seen is not None and seen != stored:
        message = f"Someone has changed this {noun} since you opened it. Read their version first."
        raise Refused(Finding("changed_meanwhile", "version", message))
