"""The fixed lists that surveys are described with. A blank always means "not recorded"."""

from django.db.models import TextChoices


class AgeClass(TextChoices):
    FRY = "0+", "0+"
    OLDER = ">0+", ">0+"
    ALL = "all", "all ages"


class Method(TextChoices):
    ELECTRIC = "electric fishing", "Electric fishing"
    SEINE = "seine netting", "Seine netting"
    FYKE = "fyke netting", "Fyke netting"
    TRAWL = "trawling", "Trawling"
    OTHER_NET = "other netting", "Other netting"
    TRAP = "trapping", "Trapping"
    ANGLING = "angling", "Angling"
    OTHER = "other", "Other"


class Strategy(TextChoices):
    DEPLETION = "depletion", "Depletion"
    SINGLE = "single catch", "Single catch"
    TIMED = "timed", "Timed"
    MARK_RECAPTURE = "mark-recapture", "Mark-recapture"
    CATCH_EFFORT = "catch-effort", "Catch and effort"
    OTHER = "other", "Other"


class Current(TextChoices):
    DC = "dc", "Smooth DC"
    PULSED_DC = "pdc", "Pulsed DC"
    AC = "ac", "AC"


class Direction(TextChoices):
    UPSTREAM = "upstream"
    DOWNSTREAM = "downstream"


class Platform(TextChoices):
    WADING = "wading"
    BOAT = "boat"
    BOTH = "both", "Wading and boat"


class Flow(TextChoices):
    LOW = "low"
    NORMAL = "normal"
    HIGH = "high"


class Turbidity(TextChoices):
    CLEAR = "clear"
    COLOURED = "coloured"
    TURBID = "turbid"


class Substrate(TextChoices):
    SILT = "silt"
    SAND = "sand"
    GRAVEL = "gravel"
    COBBLE = "cobble"
    BOULDER = "boulder"
    BEDROCK = "bedrock"
    ARTIFICIAL = "artificial"


class State(TextChoices):
    SUBMITTED = "submitted"
    APPROVED = "approved"
    RETURNED = "returned"


class LifeStage(TextChoices):
    """A blank is a resident fish, of any age."""

    SMOLT = "smolt"
    ADULT = "adult", "Adult migrant"


class Origin(TextChoices):
    WILD = "wild"
    STOCKED = "stocked"


class FishSource(TextChoices):
    """The kind of file that a fish was imported from. A blank was entered here."""

    SHEET = "sheet"
    LENGTHS = "lengths"
    BANDED = "banded"
    BULK = "bulk"


# Other words for the same things, as `words.key` spells them.
SYNONYMS: dict[type[TextChoices], dict[str, str]] = {
    AgeClass: {
        **dict.fromkeys(["fry", "0", "yoy", "youngoftheyear", "0+fry", "fry0+"], AgeClass.FRY),
        **dict.fromkeys(["parr", ">0", "1++", ">=1+", "≥1+", ">0+parr", "parr>0+"], AgeClass.OLDER),
    },
    Method: {
        **dict.fromkeys(["electrofishing", "electric", "efishing", "ef"], Method.ELECTRIC),
        **dict.fromkeys(["seine", "seinenet", "wraparoundseinenetting"], Method.SEINE),
        **dict.fromkeys(["fyke", "fykenet"], Method.FYKE),
        **dict.fromkeys(["trawl", "trawlnetting"], Method.TRAWL),
        **dict.fromkeys(
            ["netting", "gillnetting", "gillnet", "dipnetting", "kicknetting"], Method.OTHER_NET
        ),
        **dict.fromkeys(["trap", "fixedtrapfishing", "portabletrapfishing"], Method.TRAP),
        **dict.fromkeys(["rodandline", "hookandlinefishing"], Method.ANGLING),
    },
    Strategy: {
        **dict.fromkeys(["removal", "catchdepletion", "quantitative"], Strategy.DEPLETION),
        **dict.fromkeys(["singlepass", "singlerun", "semiquantitative"], Strategy.SINGLE),
        **dict.fromkeys(["fiveminute", "5minute", "catchpuet"], Strategy.TIMED),
        "markandrecapture": Strategy.MARK_RECAPTURE,
    },
}
