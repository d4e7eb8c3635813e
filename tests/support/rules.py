"""Who may use each route, by URL name. `test_every_route` holds the product to it.

`read` may GET, and `write` may use every other method. With no `read`, GET is not allowed. With
no `write`, nothing is stored. `of` names the row of `tests/support/world.py` whose id goes in the
address, and other keywords fill its other parts, or else its query.
"""

from tests.support.world import DRAFT_KEY

OFFICER, MANAGER, ANALYST, ADMIN = {"officer"}, {"manager"}, {"analyst"}, {"administrator"}
ALL = OFFICER | MANAGER | ANALYST | ADMIN
PUBLIC = ALL | {"anonymous"}
EDITORS, APPROVERS, ANALYSTS = OFFICER | ANALYST | ADMIN, MANAGER | ADMIN, ANALYST | ADMIN
OWNER = OFFICER | ADMIN  # of the officer's own work
PUBLISHERS = ADMIN  # and an analyst with all regions, which ours has not

# Rows that belong to no region. Any other is hidden from a user of another region.
NATIONAL = {"species", "scheme", "calibration", "species_group"}


class Rule:
    def __init__(
        self, read=None, write=None, of=None, *, scope="all", body=None, is_open=False, **parts
    ):
        """`scope` is the least with which a token can write. `is_open` lets in other regions."""
        self.read, self.write, self.of, self.parts = read, write, of, parts
        self.scope, self.body, self.is_open = scope, body or {}, is_open


_TABLE = {
    # Accounts
    "login password-reset": Rule(PUBLIC, PUBLIC),
    "sso sso-return password-reset-sent manifest health health-ready": Rule(PUBLIC),
    "password-reset-choose": Rule(PUBLIC, PUBLIC, uidb64="MQ", token="old"),
    "logout": Rule(None, ALL),
    "account password-change": Rule(ALL, ALL),
    "token-revoke": Rule(None, OFFICER, "token"),
    "users user-new": Rule(ADMIN, ADMIN),
    "user-edit": Rule(ADMIN, ADMIN, "officer"),
    "user-unlock user-unlink": Rule(None, ADMIN, "officer"),
    "user-token-revoke": Rule(None, ADMIN, "token"),
    "operations": Rule(ADMIN),
    "job": Rule(OWNER, None, "job"),
    "job-cancel": Rule(None, OWNER, "job"),
    # Sites and surveys
    "sites surveys surveys-deleted survey-age-splits export": Rule(ALL),
    "service-worker survey-field-sheet import-template": Rule(ALL),
    "site site-history": Rule(ALL, None, "site"),
    "survey survey-history": Rule(ALL, None, "survey"),
    "site-new survey-new reach-new import": Rule(EDITORS, EDITORS),
    "sites-for-sheet drafts": Rule(EDITORS),
    "draft": Rule(OFFICER, EDITORS, key=DRAFT_KEY),
    "site-edit site-merge site-survey-new": Rule(EDITORS, EDITORS, "site"),
    "site-delete": Rule(EDITORS, EDITORS, "empty_site"),
    "survey-edit survey-delete survey-estimator": Rule(EDITORS, EDITORS, "survey"),
    "survey-new-preview": Rule(None, EDITORS),
    "survey-edit-preview survey-attach": Rule(None, EDITORS, "survey"),
    "survey-approve": Rule(None, APPROVERS, "survey", version=1),
    "survey-return": Rule(APPROVERS, APPROVERS, "survey", version=1),
    "survey-restore": Rule(None, EDITORS, "deleted_survey"),
    "attachment": Rule(ALL, None, "attachment"),
    "attachment-remove": Rule(None, EDITORS, "attachment"),
    # Dashboards and schemes
    "home search sources dashboard dashboard-groups dashboard-map dashboard-points": Rule(ALL),
    "dashboard-attention dashboard-grid dashboard-report dashboard-table": Rule(ALL),
    "schemes-of": Rule(ALL, PUBLISHERS, code="group-1"),
    "scheme-publish": Rule(None, PUBLISHERS, "scheme"),
    "scheme-report": Rule(ADMIN, None, "rebuilding"),
    "group-new": Rule(PUBLISHERS, PUBLISHERS),
    "group-edit group-delete": Rule(PUBLISHERS, PUBLISHERS, "species_group"),
    # Imports
    "import-report import-problems": Rule(OWNER, None, "import"),
    "import-confirm": Rule(None, OFFICER, "unmatched_import"),
    "import-match": Rule(OWNER, OWNER, "unmatched_import", number=0),
    "import-match-forget": Rule(None, ALL, "match", is_open=True),  # only one's own goes
    "import-undo": Rule(OWNER, OWNER, "import"),
    "import-undone": Rule(OWNER, None, "undoing"),
    # Reaches
    "reaches": Rule(ALL),
    "reach reach-csv": Rule(ALL, None, "reach"),
    "reach-edit reach-delete": Rule(EDITORS, EDITORS, "reach"),
    "reach-section-survey": Rule(None, EDITORS, "section"),
    "reach-stock reach-change reach-trend reach-plan reach-passes": Rule(ALL, ALL, "reach"),
    "reach-assessment": Rule(ALL, None, "assessment"),
    "reach-assessment-csv": Rule(ALL, None, "assessment", name="strata"),
    "reach-assessment-again": Rule(None, ALL, "assessment"),
    "reach-assessment-delete": Rule(ALL, OWNER, "assessment"),
    # Calculators and calibrations
    "calculators calculator-riverside calculator-card": Rule(ALL),
    "calculator": Rule(ALL, slug="removal"),
    "length-weight": Rule(ALL, PUBLISHERS),
    "regrade-report": Rule(ADMIN, None, "regrading"),
    "calibrations calibration-compare": Rule(ANALYSTS),
    "calibration-fit": Rule(ANALYSTS, ANALYSTS),
    "calibration-fit-all calibration-load dynamics-fit-all": Rule(None, ANALYSTS),
    "calibration-report": Rule(ANALYSTS, None, "fitting"),
    "calibration-left-out": Rule(ANALYSTS, None, "fitting", is_open=True),  # its rows are not
    "calibration calibration-export": Rule(ALL, None, "calibration"),
    "calibration-publish calibration-roll-back": Rule(None, PUBLISHERS, "calibration"),
    "publishing-report": Rule(ADMIN, None, "publishing"),
    # Population models
    "dynamics dynamics-compare": Rule(ALL),
    "dynamics-choose dynamics-upload": Rule(EDITORS, EDITORS),
    "dynamics-report": Rule(OWNER, None, "job"),
    "dynamics-data": Rule(ALL, EDITORS, "data"),
    "dynamics-data-csv": Rule(ALL, None, "data", name="fish"),
    "dynamics-data-again": Rule(None, EDITORS, "gathered_data"),
    "dynamics-fit dynamics-lengths dynamics-ages dynamics-checks": Rule(ALL, None, "fit"),
    "dynamics-what-if": Rule(ALL, None, "fit"),
    "dynamics-csv": Rule(ALL, None, "tabled_fit", name="years"),
    "dynamics-repeat": Rule(None, EDITORS, "fit"),
    "dynamics-delete": Rule(ALL, OWNER, "fit"),
    # The API
    "api-index api-schema api-docs api-region-list api-river-list api-species-list": Rule(ALL),
    "api-result-list api-calibration-list api-assessment-list": Rule(ALL),
    "api-job-list api-group-result-list api-changes api-search": Rule(ALL),
    "api-dashboard": Rule(ALL, table="sites"),
    "api-scheme-list api-species-group-list": Rule(ALL, PUBLISHERS),
    "api-scheme-derive": Rule(None, PUBLISHERS),
    "api-scheme-publish": Rule(None, PUBLISHERS, "scheme"),
    "api-species-group-detail": Rule(ALL, PUBLISHERS, "species_group"),
    "api-export": Rule(ALL, filename="results.csv"),
    **{f"api-{of}-detail": Rule(ALL, None, of) for of in ("region", "river", "species", "scheme")},
    "api-site-list api-survey-list api-reach-list": Rule(ALL, EDITORS, scope="edit"),
    "api-site-bulk api-survey-bulk": Rule(None, EDITORS, scope="edit"),
    "api-site-detail": Rule(ALL, EDITORS, "empty_site", scope="edit"),
    "api-site-merge": Rule(None, EDITORS, "site", scope="edit"),
    "api-survey-detail api-survey-estimator": Rule(ALL, EDITORS, "survey", scope="edit"),
    "api-survey-approve api-survey-send-back": Rule(None, APPROVERS, "survey"),
    "api-survey-restore": Rule(None, EDITORS, "deleted_survey", scope="edit"),
    "api-reach-detail": Rule(ALL, EDITORS, "reach", scope="edit"),
    **{
        f"api-assessment-{kind}": Rule(None, ALL)
        for kind in ("stock", "change", "trend", "plan", "passes")
    },
    "api-assessment-detail": Rule(ALL, None, "assessment"),
    "api-assessment-csv": Rule(ALL, None, "assessment", name="strata"),
    "api-assessment-again": Rule(None, ALL, "assessment"),
    "api-job-detail": Rule(OWNER, None, "job"),
    "api-job-cancel": Rule(None, OWNER, "job"),
    "api-calibration-detail api-calibration-checks": Rule(ALL, None, "calibration"),
    "api-calibration-export": Rule(ALL, None, "calibration"),
    "api-calibration-fit api-calibration-fit-all api-calibration-load": Rule(None, ANALYSTS),
    "api-calibration-publish api-calibration-roll-back": Rule(None, PUBLISHERS, "calibration"),
    "api-dynamics-data-list api-dynamics-fit-list": Rule(ALL, EDITORS),
    "api-dynamics-data-upload": Rule(None, EDITORS),
    "api-dynamics-data-detail": Rule(ALL, None, "data"),
    "api-dynamics-data-csv": Rule(ALL, None, "data", name="fish"),
    "api-dynamics-fit-fit-all": Rule(None, ANALYSTS),
    "api-dynamics-fit-detail": Rule(ALL, OWNER, "fit"),
    "api-dynamics-fit-repeat": Rule(None, EDITORS, "fit"),
    "api-dynamics-fit-csv api-dynamics-fit-table": Rule(ALL, None, "tabled_fit", name="years"),
    "api-dynamics-fit-projection": Rule(None, ALL, "tabled_fit", scope="read", body={"years": 0}),
    (
        "api-removal api-known-catchability api-riverside api-depletion api-mark-recapture "
        "api-egg-production api-nest-production api-enumeration api-change-in-ratio api-survival "
        "api-total-stock api-efficiency-line api-probability-of-class"
    ): Rule(None, ALL, scope="read"),
    "NoSuchRoute": Rule(set(), set()),  # it has no name, and is found by nobody
}
RULES = {name: rule for names, rule in _TABLE.items() for name in names.split()}
