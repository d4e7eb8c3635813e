"""What each role may do."""

from enum import StrEnum

from django.db import models


class Role(models.TextChoices):
    OFFICER = "officer"
    MANAGER = "manager"
    ANALYST = "analyst"
    ADMINISTRATOR = "administrator"


class Action(StrEnum):
    """Each value completes the sentence "Your role cannot …"."""

    EDIT = "enter or edit surveys and sites"
    APPROVE = "approve surveys"
    MODEL = "fit population models"
    CALIBRATE = "calibrate, or fit models for every river"
    PUBLISH = "publish calibrations"
    ADMINISTER = "manage users and regions"


RIGHTS: dict[str, frozenset[Action]] = {
    Role.OFFICER: frozenset({Action.EDIT, Action.MODEL}),
    Role.MANAGER: frozenset({Action.APPROVE}),
    Role.ANALYST: frozenset({Action.EDIT, Action.MODEL, Action.CALIBRATE, Action.PUBLISH}),
    Role.ADMINISTRATOR: frozenset(Action),
}


class Scope(models.TextChoices):
    """How much of its user's role a token carries, from least to most."""

    READ = "read", "Read and calculate"
    EDIT = "edit", "Read, and edit sites, surveys and reaches"
    ALL = "all", "Everything"


SCOPE_RIGHTS: dict[str, frozenset[Action]] = {
    Scope.READ: frozenset(),
    Scope.EDIT: frozenset({Action.EDIT}),
    Scope.ALL: frozenset(Action),
}
