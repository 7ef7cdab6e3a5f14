from functools import cache

import pytest

from audit.studies.catalog import run_study, write_study_template


@pytest.fixture(scope="session")
def report():
    """The report on a publication as shipped."""
    return cache(run_study)


@pytest.fixture
def edited(tmp_path):
    """Run a study on its edited template. For a file, give {old: new}, its whole text, or None."""

    def run(name, changes, printed=False):
        write_study_template(name, tmp_path, printed=printed)
        for file, edits in changes.items():
            path = tmp_path / f"{file}.csv"
            if edits is None:
                path.unlink()
                continue
            text = edits if isinstance(edits, str) else path.read_text(encoding="utf-8")
            for old, new in () if isinstance(edits, str) else edits.items():
                assert old in text
                text = text.replace(old, new)
            path.write_text(text, encoding="utf-8")
        return run_study(name, inputs=tmp_path)

    return run
