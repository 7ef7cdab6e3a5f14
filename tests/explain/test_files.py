import json

import pytest

from audit import InputError, explain_gap

DETAIL = """Year,County,value
2020,Ash County,51234
2020,Elm County,20777
2020,Oak County,9321
2025,Ash County,53012
2025,Elm County,19640
2025,Oak County,9904
"""


def explained(folder, totals, detail=DETAIL):
    (folder / "detail.csv").write_text(detail)
    (folder / "totals.csv").write_text(totals)
    return explain_gap(folder / "detail.csv", folder / "totals.csv")


def test_labels_come_back_as_the_file_spells_them(tmp_path):
    explained(tmp_path, f"year,value\n2020,{51234 + 9321}\n2025,{53012 + 9904}\n").write(tmp_path)
    written = json.loads((tmp_path / "explain.json").read_text())
    best = written["explanations"][0]
    assert (written["schema"], best["kind"], best["residual"]) == (1, "omitted", 0)
    assert best["where"] == {"County": ["Elm County"]}


def test_no_gap_and_no_explanation_are_told_apart(tmp_path):
    agreeing = explained(tmp_path, "year,value\n2020,81332\n2025,82556\n2030,90000\n")
    assert agreeing.agree
    assert "1 total" in agreeing.notes[0]
    unexplained = explained(tmp_path, "year,value\n2020,80017\n2025,86101\n")
    assert (unexplained.agree, unexplained.explanations) == (False, ())
    assert unexplained.verdict.startswith("No simple explanation")


@pytest.mark.parametrize(
    ("totals", "cause"),
    [("sex,value\nmale,1\nfemale,2\n", "no such column"), ("year,value\n1990,5\n", "none of")],
)
def test_totals_that_are_not_of_this_detail_are_refused(tmp_path, totals, cause):
    with pytest.raises(InputError, match=rf"totals\.csv.*{cause}"):
        explained(tmp_path, totals)


def test_a_run_is_found_in_shuffled_rows(tmp_path):
    people = {n: (7919 * n * n % 9973 + 1000, 104729 * n * n % 9973 + 1000) for n in range(1, 13)}
    rows = [f"{2020 + at},Ward {n},{people[n][at]}" for at in (1, 0) for n in sorted(people, key=people.get)]
    (tmp_path / "detail.csv").write_text("\n".join(["year,ward,value", *rows]))
    totals = [f"{2020 + at},{sum(people[n][at] for n in range(1, 9))}" for at in (0, 1)]
    (tmp_path / "totals.csv").write_text("\n".join(["year,value", *totals]))
    best = explain_gap(tmp_path / "detail.csv", tmp_path / "totals.csv").explanations[0]
    assert best.where == {"ward": ["Ward 9", "Ward 10", "Ward 11", "Ward 12"]}


def test_detail_without_a_total_is_named_as_not_checked(tmp_path):
    assert explained(tmp_path, "year,value\n2020,81332\n").notes == (
        "Not checked: 1 sum with no total under the same labels (2025).",
    )


def test_a_row_of_totals_among_the_totals_is_checked(tmp_path):
    rows = DETAIL + "2020,Total,81332\n2025,Total,{}\n"
    assert explained(tmp_path, rows.format(82556)).agree
    assert explained(tmp_path, rows.format(82556 - 9904)).explanations[0].where["County"] == ["Oak County"]


def test_totals_for_broad_ages_are_held_against_the_finer_ones(tmp_path):
    detail = "age,2020,2025\n0-64,7000,7100\n65-74,1200,1430\n75-84,641,702\n85+,217,305\n"
    sound = explained(tmp_path, "age,2020,2025\n0-64,7000,7100\n65+,2058,2437\n", detail)
    assert (sound.agree, sound.notes) == (True, ())
    best = explained(tmp_path, "age,2020,2025\n0-64,7000,7100\n65+,1841,2132\n", detail).explanations[0]
    assert (best.kind, best.where) == ("omitted", {"age": ["85+"]})


def test_a_county_counted_in_another_region(tmp_path):
    detail = "region,county,2020,2025\nN,Ash,51234,53012\nN,Elm,20777,19640\nS,Oak,9321,9904\n"
    totals = f"region,2020,2025\nN,51234,53012\nS,{20777 + 9321},{19640 + 9904}\n"
    assert "count Elm under S and not under N" in explained(tmp_path, totals, detail).verdict
