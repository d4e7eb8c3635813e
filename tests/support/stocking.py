"""A small installation of simulated surveys. Run as a module, it keeps one as a fixture."""

import os
import sys
import tempfile
from pathlib import Path

import django

from tests.support.installation import COMMAND, Installation
from tests.support.simulating import sheet

RELEASES = Path(__file__).parents[1] / "operations" / "releases"
OTHERS = """region,river,site,date,method,length_m,width_m,species,age_class,pass_1,pass_2
North,River 1,Site 3,2016-08-14,electric,50,4.1,Salmon,0+,14,
North,River 1,Site 4,2016-08-14,electric,50,3.3,Trout,>0+,9,
North,River 2,Site 6,2016-08-15,electric,50,5,Salmon,0+,0,0
South,,Pont Tŷ Gwyn,2016-08-16,electric,40,2.5,Trout,0+,3,7
South,,Pool,2016-08-17,seine,,,Roach,,3,1
South,,Mill,2016-08-18,electric,30,2,Eel,,2,1
"""
LENGTHS = "region,site,date,species,pass,length_mm,weight_g\n" + "".join(
    f"South,Pool,2016-08-17,Roach,{number},{length_mm},{length_mm**3 / 70_000:.1f}\n"
    for number, length_mm in ((1, 92), (1, 118), (1, 143), (2, 104))
)


def stock(installation):
    from tests.support.inside import store_some_of_everything

    files = {"depletions.csv": sheet(36), "others.csv": OTHERS, "lengths.csv": LENGTHS}
    for name, content in files.items():
        (installation.folder / name).write_text(content, encoding="utf-8")
    installation.run("setup")
    installation.call(store_some_of_everything, *files)


def keep_release(name, command=COMMAND):
    """`command` is that release's. This one backs it up, since the earliest could not."""
    with tempfile.TemporaryDirectory() as folder:
        released = Installation(Path(folder), command)
        stock(released)
        (RELEASES / f"{name}.csv").write_text(released.run("export_results").stdout, "utf-8")
        Installation(Path(folder)).run("backup", RELEASES / f"{name}.zip")


if __name__ == "__main__":
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    django.setup()
    keep_release(*sys.argv[1:])
