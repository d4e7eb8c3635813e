"""Limits, and seeded damage: any bytes give records or a clear error."""

import datetime
import random

import pytest

from surveys.importing import gathering, staging
from surveys.importing.files import limits, workbooks
from surveys.importing.files.limits import Unreadable
from surveys.importing.files.sources import Unpacker
from tests.support.nfpd import SITES, counts, measurements
from tests.support.workbooks import ods, unzipped, xls, xlsx, zipped

HEADER, ROW = "site,date,species,pass_1\n", "Ford,2020-08-04,Roach,5\n"
TABLE = [HEADER.strip().split(","), ["Ford", datetime.date(2020, 8, 4), "Roach", 5]]
START = "site,date,method,Width (m),species,age_class"
TEXTS = {
    "wide": f"{START},pass_1,pass_2,mortalities,width_readings_m\n"
    + "Ford,4/8/20,electric,2.5,Trout,0+,9,3,1,2 3\nFord,4/8/20,electric,2.5,Trout,>0+,8,2,,\n",
    "long": f"{START},pass,count,minutes,passes\n"
    + "Ford,4/8/20,seine,2,Roach,,1,9,20,3\nFord,4/8/20,seine,2,Roach,,2,3,15,3\n",
    "fish": f"{START},pass,Length (cm),count,weight_g,age\n"
    + "Ford,4/8/20,,2,Trout,,1,7.2,1,4.5,0+\nFord,4/8/20,,2,Trout,,2,13,2,,1+\n",
    "counts": counts({"SPECIES_ID": 111}, {}),
    "sites": SITES,
    "lengths": measurements("lengths", [(1, 60, 2.5, "0+", 0), (2, 120, "", "", "1+")]),
    "bulk": measurements("bulk", [(1, 50, 70, 9, 30, "0+"), (2, "", "", 3)]),
}
SCRAPS = [b"", b",", b'"', b"\n", b"-", b"0", b"9" * 30, b"e999", b";", b"<", b"\xc2\xb2", b"."]


def damaged(content, chance):
    content = bytearray(content)
    for _ in range(chance.randint(1, 3)):
        at = chance.randrange(len(content))
        content[at : at + chance.randint(0, 5)] = chance.choice([*SCRAPS, chance.randbytes(2)])
    return bytes(content)


def with_a_cell_changed(text, chance):
    header, *rows = [line.split(",") for line in text.splitlines()]
    for _ in range(chance.randint(1, 2)):
        odd = ["", "0", "-1", "21", "1e300", "1e-300", "9" * 14, "x", "²", "٣", "Total", "9" * 300]
        chance.choice(rows)[chance.randrange(len(header))] = chance.choice(odd)
    return "\n".join(map(",".join, [header, *rows]))


@pytest.mark.parametrize("layout", TEXTS)
def test_damaged_text(run_import, layout):
    chance, outcomes = random.Random(layout), set()
    if layout in ("lengths", "bulk"):
        run_import(TEXTS["counts"])
    for turn in range(50):
        text = TEXTS[layout]
        content = damaged(text.encode(), chance) if turn % 2 else with_a_cell_changed(text, chance)
        report = run_import(content, good_only=True, dry_run=turn % 5 > 0)
        assert report.errors or report.surveys or report.sites or report.warnings, content
        outcomes.add(bool(report.errors))
    assert outcomes == {True, False}


def test_random_bytes(run_import):
    chance = random.Random(1)
    for start in [b"", b"PK\3\4", b"\xff\xfe", b"\xef\xbb\xbf", HEADER.encode()] * 10:
        assert run_import(start + chance.randbytes(chance.randrange(1, 300))).errors


def test_damaged_zips(tmp_path):
    chance, outcomes = random.Random(2), set()
    whole = zipped({"a.csv": HEADER + ROW, "b/é.csv": HEADER + ROW * 9})
    for turn in range(400):
        at = chance.randrange(len(whole))
        (path := tmp_path / "zip").write_bytes(whole[:at] + chance.randbytes(1) + whole[at + 1 :])
        try:
            outcomes.add(bool(Unpacker(tmp_path, print).sources(str(turn), path)))
        except Unreadable:
            outcomes.add(False)
    assert outcomes == {True, False}


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("write", [xlsx, ods])
def test_damaged_parts_of_workbooks(tmp_path, write):
    chance, outcomes, parts = random.Random(3), set(), unzipped(write({"Data": TABLE}))
    names = [name for name in parts if name.endswith(("sheet1.xml", "content.xml", "book.xml"))]
    for _ in range(60):
        name = chance.choice(names)
        (path := tmp_path / "book").write_bytes(
            zipped(parts | {name: damaged(parts[name], chance)})
        )
        try:
            outcomes.add(bool(workbooks.write_sheets(path, write.__name__, tmp_path, 10**6)))
        except Unreadable:
            outcomes.add(False)
    assert outcomes == {True, False}


def test_damaged_old_workbooks(run_import):
    chance, whole, outcomes = random.Random(4), xls({"Data": TABLE}), set()
    for _ in range(8):
        at = chance.randrange(8, 2000)
        report = run_import(whole[:at] + chance.randbytes(40) + whole[at + 40 :], dry_run=True)
        assert report.errors or report.surveys
        outcomes.add(bool(report.errors))
    assert True in outcomes


def one_cell_at(place):
    return xlsx({"Data": TABLE}, lambda book: book["Data"].__setitem__(place, "x"))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (lambda: HEADER + ROW.replace("Ford", "x" * 10_001), "at most 10,000 characters"),
        (lambda: HEADER + ROW.replace("Ford", "x" * 200_000), "at most 10,000 characters"),
        (lambda: HEADER + "," * 2_000_000, "at most 1,000,000 characters"),
        (lambda: HEADER + ROW.strip() + ",1" * 500, "at most 500 columns"),
        (lambda: HEADER + "\n" * 20_000_001, "at most 20,000,000 rows"),
        (lambda: one_cell_at("XFD1048576"), "at most 500 columns"),
        (lambda: zipped({f"{n}.csv": HEADER + ROW for n in range(201)}), "at most 200 files"),
        (lambda: zipped({"in.zip": zipped({"a.csv": HEADER + ROW})}), "zip inside a zip"),
        (lambda: zipped({"map.pdf": "%PDF"}), "no CSV files or workbooks"),
        (lambda: zipped({"xl/workbook.bin": ""}), "binary workbook"),
    ],
)
def test_past_a_limit(run_import, content, cause):
    report = run_import(content(), good_only=True)
    assert cause in report.errors[0].message
    assert not report.stored


def test_a_file_or_its_contents_too_large(run_import, tmp_path):
    with (path := tmp_path / "sparse.csv").open("wb") as file:
        file.truncate(limits.MAX_FILE_BYTES + 1)
    assert "at most 500 MB" in run_import(path).errors[0].message
    content = bytearray(zipped({"a.csv": HEADER + ROW}))
    size_at = content.index(b"PK\1\2") + 24
    content[size_at : size_at + 4] = (limits.MAX_UNPACKED_BYTES + 1).to_bytes(4, "little")
    assert "at most 2 GB" in run_import(bytes(content)).errors[0].message


def test_a_workbook_that_takes_too_long_is_stopped(run_import, monkeypatch):
    monkeypatch.setattr(workbooks, "BASE_SECONDS", 0)
    monkeypatch.setattr(workbooks, "SECONDS_PER_MB", 0.001)
    assert "too much time or memory" in run_import(xlsx({"Data": TABLE})).errors[0].message


def test_one_survey_cannot_fill_the_memory(run_import, monkeypatch):
    for module in (staging, gathering):
        monkeypatch.setattr(module, "MAX_VISIT_ROWS", 5)
    report = run_import(measurements("lengths", [(1, 60)] * 6), good_only=True)
    assert (report.stored, "at most 5 rows" in report.errors[0].message) == (False, True)
