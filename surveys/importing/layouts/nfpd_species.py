"""A list of NFPD's species, and the species that its other files name by id."""

from surveys.importing.entries import Reading
from surveys.importing.layouts.base import Layout
from surveys.importing.rows import Row
from surveys.models import Species
from surveys.words import key

MAX_NAME, MAX_NEW_SPECIES = 200, 2_000


def read_species(row: Row, reading: Reading) -> Species | None:
    """One that is new to us is added, if the row names it."""
    row.require("SPECIES_ID")
    nfpd_id, names = row.identifier("SPECIES_ID"), reading.names
    if nfpd_id is None or nfpd_id in names.by_nfpd_id:
        return names.by_nfpd_id.get(nfpd_id or 0)
    name, latin_name = row.text("SPECIES_NAME"), row.text("LATIN_NAME")
    if key(name) and key(name) in names.by_key:
        name = f"{name} (NFPD {nfpd_id})"
    if not key(name) or max(len(name), len(latin_name)) > MAX_NAME or key(name) in names.by_key:
        message = f"Species {nfpd_id} is new, and needs its own name of up to {MAX_NAME} letters."
        row.error("SPECIES_NAME", message, "new_species_needs_a_name")
    elif len(reading.new_species) >= MAX_NEW_SPECIES:
        row.error("SPECIES_ID", f"An import can add at most {MAX_NEW_SPECIES:,} species.")
    elif row.is_aligned:
        species = Species(name=name, latin_name=latin_name, nfpd_id=nfpd_id)
        names.by_nfpd_id[nfpd_id] = names.by_key[key(name)] = species
        reading.new_species.append(species)
        return species
    return None


class SpeciesList(Layout):
    title = "list of species"
    headings = {
        **dict.fromkeys(["id", "speciesid", "nfpdspeciesid"], "SPECIES_ID"),
        **{"speciesname": "SPECIES_NAME", "latinname": "LATIN_NAME"},
    }
    is_read_apart = True
    required = ("SPECIES_ID", "SPECIES_NAME", "LATIN_NAME")

    def locate(self, row: Row) -> None:
        read_species(row, self.reading)
