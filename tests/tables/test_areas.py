from audit.tables.areas import area_names, match_areas

AREAS = ("Cass", "LaMoure", "St. Louis", "Grand Forks")
CODES = {"Cass": "38017", "LaMoure": "38045"}


def test_names_match_in_any_spelling():
    labels = ["CASS CO.", "La Moure County, ND", "Saint Louis", "G. Forks", "Clay"]
    matches = match_areas(labels, AREAS, aliases={"G. Forks": "Grand Forks"})
    assert matches == dict(zip(labels, AREAS, strict=False))


def test_codes_match_whole_or_without_the_state():
    assert match_areas(["38017", "045", "38099"], AREAS, codes=CODES) == {"38017": "Cass", "045": "LaMoure"}
    assert match_areas(["Cass"], ["0500000US38017"], codes=CODES) == {"Cass": "0500000US38017"}


def test_a_name_that_fits_two_areas_matches_neither():
    both = ["Washington County, Utah", "Washington County, Oregon"]
    assert match_areas(["Washington"], both) == {}
    assert area_names([*both, "Cass County", "CASS"]) == {x: x for x in both} | {
        "Cass County": "Cass",
        "CASS": "Cass",
    }
