"""Files that are refused. These tests have no database, so would fail if one were touched."""

import random
from zipfile import ZipFile

import pytest
from django.core.management import CommandError, call_command

from fisheries_site.backups import archive
from fisheries_site.findings import Refused
from tests.support.backups import changed_copy
from tests.support.installation import Installation
from tests.support.stocking import RELEASES

SOUND = min(RELEASES.glob("*.zip"))


def largest(members):
    return max(members, key=lambda name: len(members[name]))


def alter_a_digit(manifest, members):
    name = largest(members)
    members[name] = members[name].replace(b"1", b"2", 1)


CHANGES = {
    "does not match its checksum": alter_a_digit,
    "is damaged, or": lambda manifest, members: members.pop(largest(members)),
    "not a Fisheries backup": lambda manifest, members: manifest.update(tables=7),
    "tables are not those": lambda manifest, members: manifest["tables"].popitem(),
    "by a newer release": lambda manifest, members: manifest.update(format=2),
    "Install that release": lambda manifest, members: manifest["migrations"].append("jobs.9999_x"),
}


@pytest.mark.parametrize("reason", CHANGES)
def test_an_altered_backup_is_refused(reason, tmp_path):
    altered = changed_copy(SOUND, tmp_path / "altered.zip", CHANGES[reason])
    with pytest.raises(CommandError, match=f"{reason}.*Nothing was changed"):
        call_command("restore", altered, "--replace")


@pytest.mark.parametrize("share", [0, 0.5, 0.999])
def test_a_backup_cut_short_is_refused(share, tmp_path):
    content = SOUND.read_bytes()
    (tmp_path / "short.zip").write_bytes(content[: int(share * len(content))])
    with pytest.raises(CommandError, match="is damaged"):
        call_command("restore", tmp_path / "short.zip", "--replace")


def test_a_flipped_bit_is_refused_or_changes_no_content(tmp_path):
    def content_of(opened):
        return [opened.read(name) for name in opened.namelist()]

    with ZipFile(SOUND) as opened:
        sound = content_of(opened)
    chance, path, refused = random.Random(1), tmp_path / "flipped.zip", 0
    for _ in range(150):
        content = bytearray(SOUND.read_bytes())
        content[chance.randrange(len(content))] ^= 1 << chance.randrange(8)
        path.write_bytes(content)
        try:
            with archive.verified(path) as (opened, _):
                assert content_of(opened) == sound
        except Refused:
            refused += 1
    assert refused > 100


@pytest.mark.parametrize(
    ("command", "name", "reason"),
    [
        ("restore", "missing.zip", "is not a file"),
        ("backup", "missing/new.zip", "a folder that exists"),
        ("backup", ".", "a folder that exists"),
        ("backup", "surveys.csv", "is not a backup"),
    ],
)
def test_a_wrong_name_is_refused(command, name, reason, tmp_path):
    (tmp_path / "surveys.csv").write_text("site,date\n")
    with pytest.raises(CommandError, match=reason):
        call_command(command, tmp_path / name)


def test_a_mistyped_data_folder_gives_no_empty_backup(tmp_path):
    assert "nothing to back up" in Installation(tmp_path).run("backup", "b.zip", status=1).stderr
    assert list(tmp_path.iterdir()) == []
