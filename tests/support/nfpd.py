"""Invented rows in NFPD's layouts."""

SITES = (
    "SITE_ID,SITE_NAME,NEW_AREA_NAME,SITE_PARENT_NAME,SITE_RANKED_NGR\n7,Ford,West,DEE,SJ123456\n"
)
ROW = {
    **{"SITE_ID": 7, "SITE_NAME": "Ford", "SURVEY_ID": 70, "EVENT_DATE": "2020-08-04"},
    **{"FISHED_AREA": 200, "SURVEY_METHOD": "PDC ELECTRIC FISHING", "NO_OF_RUNS": 3},
    **{"SURVEY_STRATEGY": "CATCH DEPLETION SAMPLE", "IS_SPECIES_SELECTIVE": "No"},
    **{"SPECIES_ID": 194, "SPECIES_NAME": "Roach", "RUN1": 38, "RUN2": 26, "RUN3": 12},
    **{"SPCSNO": 12345, "OBSERVED_ABUNDANCE": "", "ZERO_CATCH": "No"},
}
NO_RUNS = {"RUN1": "", "RUN2": "", "RUN3": ""}


def counts(*changes):
    rows = [ROW.keys(), *((ROW | change).values() for change in changes or [{}])]
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


STARTS = "SURVEY_ID,SURVEY_SPECIES_ID,SPECIES_ID,SPECIES_RUN_ID,RUN_NUMBER"
ENDS = {
    "lengths": "LW_MEASURED_ID,FISH_LENGTH,FISH_WEIGHT,AGE_BAND,NALL_AGE",
    "banded": "BANDED_MEASURED_ID,BAND_LENGTH_START,BAND_LENGTH_END,BAND_FISH_COUNT,AGE_BAND",
    "bulk": "BULK_MEASURED_ID,BULK_LENGTH_START,BULK_LENGTH_END,BULK_FISH_COUNT,BULK_FISH_WEIGHT,"
    "AGE_BAND",
}


def measurements(kind, rows, survey=70, species=111):
    """Each row is a run's number, then the cells after the id, which may stop short."""
    width, lines = ENDS[kind].count(","), [f"{STARTS},{ENDS[kind]}"]
    for number, (run, *cells) in enumerate(rows, 1):
        cells = [*map(str, cells), *[""] * width][:width]
        lines.append(f"{survey},1,{species},1,{run},{survey}{number},{','.join(cells)}")
    return "\n".join(lines) + "\n"
