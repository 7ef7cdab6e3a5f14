import shutil

import openpyxl
import pytest

import audit
from audit.bundled import EXAMPLE
from tests.books import write_book


def serious(report):
    return [f for f in report.findings if f.severity != "note" and f.category != "published"]


def edited(tmp_path, edits, **options):
    """The clean example with some cells changed, saved by a script and so with no stored results."""
    book = openpyxl.load_workbook(EXAMPLE / "synthetic_projection_v1.xlsx", **options)
    for (sheet, cell), content in edits.items():
        book[sheet][cell] = content
    book.save(tmp_path / "edited.xlsx")
    shutil.copy(EXAMPLE / "synthetic_projection_v1.mapping.toml", tmp_path / "edited.mapping.toml")
    return audit.run(tmp_path / "edited.xlsx")


@pytest.fixture(scope="module")
def clean():
    return audit.run(EXAMPLE / "synthetic_projection_v1.xlsx", published=EXAMPLE / "published")


def test_a_sound_workbook_agrees_four_ways(clean):
    assert not clean.fails("warning")
    for totals in clean.totals.values():
        assert totals.recalculated == pytest.approx(totals.stored, rel=1e-12)
        assert totals.replicated == pytest.approx(totals.stored, rel=1e-12)
        assert totals.published == pytest.approx(totals.stored, abs=0.5)


def test_rates_taken_on_trust_are_listed_as_not_checked(clean):
    (item,) = clean.not_checked
    assert "--sources" in item.why


def test_a_misspelt_argument_is_refused_and_not_passed_over(clean, tmp_path):
    with pytest.raises(audit.InputError, match="'errors'"):
        clean.count("errors")
    with pytest.raises(audit.InputError, match="'excel'"):
        audit.run(tmp_path, engine="excel")
    with pytest.raises(audit.InputError, match="sources does not exist"):
        audit.run(write_book(tmp_path / "a.xlsx", {"S": {"A1": 1}}), sources=tmp_path / "nowhere")


def test_one_cause_is_one_finding_with_the_change_in_the_total_as_its_effect(clean, tmp_path):
    report = edited(tmp_path, {("2030 Pro", "F30"): 9000})
    (finding,) = serious(report)
    assert (finding.sheet, finding.range, finding.rule) == ("2030 Pro", "F30", "typed-over")
    assert finding.also_seen_by
    assert "women 20-24" in finding.where
    last = report.totals["2050"]
    assert finding.effect == pytest.approx(last.recalculated - clean.totals["2050"].stored)
    assert last.stored is None
    assert report.recalculation.unverified == report.recalculation.formulas


def test_a_copy_pasted_as_values_is_replicated_and_not_called_recalculated(clean, tmp_path):
    report = edited(tmp_path, {}, data_only=True)
    assert serious(report) == []
    assert report.totals["2050"].recalculated is None
    assert report.totals["2050"].replicated == pytest.approx(clean.totals["2050"].stored)
    assert any("formulas" in f"{item.what} {item.why}".lower() for item in report.not_checked)


def test_the_effect_of_a_stale_result_is_stored_less_recalculated():
    report = audit.demo()
    (stale,) = (finding for finding in report.findings if finding.category == "recalculation")
    assert stale.effect == pytest.approx(report.totals["2050"].stored - report.totals["2050"].recalculated)


def test_ids_survive_an_inserted_row_and_a_new_file_name(tmp_path):
    def ids(name, top):
        cells = {f"A{top}": "Age", f"B{top}": "People", f"C{top}": "Survivors"}
        for n in range(1, 13):
            row = top + n
            cells |= {f"A{row}": f"Group {n}", f"B{row}": n, f"C{row}": (f"=B{row}*B{row}", n * n + (n == 3))}
        cells[f"C{top + 8}"] = 60
        return [f.id for f in serious(audit.run(write_book(tmp_path / name, {"S": cells})))]

    assert len(ids("a.xlsx", 1)) == 2
    assert ids("a.xlsx", 1) == ids("b.xlsx", 4)


def test_two_files_of_one_name_go_by_their_paths(tmp_path):
    paths = [tmp_path / folder / "a.xlsx" for folder in ("old", "new")]
    for path, cell in zip(paths, ("A1", "C5"), strict=True):
        path.parent.mkdir()
        write_book(path, {"S": {cell: ("=1+1", 3)}})
    found = {(finding.workbook, finding.range) for finding in serious(audit.run(paths))}
    assert found == {(str(paths[0]), "A1"), (str(paths[1]), "C5")}


def test_a_defect_in_one_check_is_not_an_all_clear(tmp_path, monkeypatch):
    monkeypatch.delenv("SDC_AUDIT_DEBUG")
    monkeypatch.setattr("audit.pipeline.examine.recalculate", lambda *_: 1 / 0)
    report = audit.run(write_book(tmp_path / "a.xlsx", {"S": {"A1": ("=1+1", 2)}}))
    assert (report.recalculation.verified, report.recalculation.unverified) == (0, 1)
    assert any("ZeroDivisionError" in item.why for item in report.not_checked)


def test_a_publication_alone_is_checked_against_itself(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "t.csv").write_text("county,2020,2025\nAsh,100,110\nElm,200,210\nTotal,300,420\n")
    (finding,) = audit.run(published="t.csv").findings
    assert "420" in finding.message


def test_every_public_name_can_be_imported():
    assert all(callable(getattr(audit, name)) for name in audit.__all__)
