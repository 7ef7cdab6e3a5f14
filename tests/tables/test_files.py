import pytest

from audit.errors import InputError
from audit.files import write_text
from audit.tables.cells import read_pages
from audit.tables.life_tables import life_tables_in


def test_a_file_where_the_output_folder_should_be_is_named(tmp_path):
    (tmp_path / "out").write_text("taken")
    with pytest.raises(InputError, match="out: this is a file, and a folder is needed"):
        write_text(tmp_path / "out" / "report.json", "{}")


def test_standard_errors_of_several_life_tables_are_passed_over(tmp_path):
    (tmp_path / "t.csv").write_text("Standard errors\nAge,qx,ex,qx,ex\n0-1,0.1,0.2,0.1,0.2\n")
    assert life_tables_in(read_pages(tmp_path / "t.csv")[0]) == []
