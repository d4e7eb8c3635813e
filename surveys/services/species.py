import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from django.db import transaction

from surveys.models import Species, SpeciesName
from surveys.words import key

SHIPPED = Path(__file__).parent.parent / "data" / "species.txt"


@transaction.atomic
def add_species(species: Species, other_names: Iterable[str] = ()) -> None:
    """Store a species if it is new, with those of its names that no other has taken."""
    if species.pk is None:
        species.save()
    names = filter(key, [species.name, *other_names, species.latin_name])
    SpeciesName.objects.bulk_create(
        [SpeciesName(species=species, name=name, key=key(name)) for name in names],
        ignore_conflicts=True,
    )


def load_shipped_species() -> None:
    stored = Species.objects.in_bulk(field_name="nfpd_id")
    for line in SHIPPED.read_text(encoding="utf-8").splitlines():
        if line and not line.startswith("#"):
            nfpd_id, name, latin_name, other_names = map(str.strip, line.split("|"))
            new = Species(nfpd_id=int(nfpd_id), name=name, latin_name=latin_name)
            add_species(stored.get(int(nfpd_id), new), map(str.strip, other_names.split(";")))


def load_versions(model: Any, path: Path) -> None:
    """Store a file's versioned data about species, where this database does not have it yet."""
    for entry in json.loads(path.read_text(encoding="utf-8")):
        nfpd_id = entry.pop("species_nfpd_id")
        entry.update(species=nfpd_id and Species.objects.get(nfpd_id=nfpd_id), published=True)
        model.objects.get_or_create(name=entry["name"], version=entry["version"], defaults=entry)
