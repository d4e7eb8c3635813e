"""Finding species by any name that people use."""

import difflib
import re

from surveys.models import Species, SpeciesName
from surveys.records import Group
from surveys.vocabulary import AgeClass
from surveys.words import key, parse_choice, quoted, spellings


class SpeciesNames:
    """A look-up of the stored species. A failure is a ValueError with a sentence."""

    def __init__(self) -> None:
        species = Species.objects.in_bulk()
        names = SpeciesName.objects.values_list("key", "species_id")
        self.by_key = {name: species[species_id] for name, species_id in names}
        self.by_nfpd_id = {s.nfpd_id: s for s in species.values() if s.nfpd_id is not None}
        self._complaints: dict[str, str] = {}

    def find(self, text: str) -> Species | None:
        if re.fullmatch(r"[0-9]{1,15}", text):
            return self.by_nfpd_id.get(int(text))
        return self.by_key.get(key(text))

    def species(self, text: str) -> Species:
        if found := self.find(text):
            return found
        if text not in self._complaints:
            close = difflib.get_close_matches(key(text)[:100], self.by_key, n=1, cutoff=0.75)
            hint = f" Did you mean {self.by_key[close[0]]}?" if close else ""
            self._complaints[text] = f"{quoted(text)} is not a known species.{hint}"
        raise ValueError(self._complaints[text])

    def group(self, text: str, age_class: str = "") -> Group:
        """A species, whose age class may also follow its name, as in "Salmon parr"."""
        name, _, last_word = text.rpartition(" ")
        named_age = spellings(AgeClass).get(key(last_word))
        if self.find(text) or not (name and named_age):
            return Group(self.species(text), age_class or AgeClass.ALL.value)
        if age_class not in ("", AgeClass.ALL, named_age):
            raise ValueError(f"{quoted(text)} disagrees with the age class {age_class}.")
        return Group(self.species(name), parse_choice(last_word, AgeClass))

    def groups(self, text: str) -> list[Group]:
        """A list such as "Salmon; Brown trout 0+"."""
        parts: list[str] = []
        for part in text.split(";"):
            is_one = self.find(part) or self.find(part.strip().rpartition(" ")[0])
            parts += [part] if is_one else re.split(r"[,|]| and ", part)
        return list(dict.fromkeys(self.group(part.strip()) for part in parts if part.strip()))
