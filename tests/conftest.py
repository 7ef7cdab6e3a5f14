import os
from pathlib import Path

import pytest
from hypothesis import settings

os.environ["SDC_AUDIT_DEBUG"] = "1"  # A defect in a check must fail a test, not become "not checked".

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--slow", action="store_true", help="also run the tests marked slow")


def pytest_collection_modifyitems(config, items):
    if not config.getoption("--slow"):
        config.hook.pytest_deselected(items=[item for item in items if "slow" in item.keywords])
        items[:] = [item for item in items if "slow" not in item.keywords]


@pytest.fixture(scope="session")
def shared():
    """The folder of outside reference files, which belong to others and are not in the repository."""
    folder = Path(os.environ.get("SDC_AUDIT_REFERENCE", Path(__file__).resolve().parents[2] / "shared"))
    if not (folder / "sdc-2024").is_dir():
        pytest.skip("the outside reference files are absent; set SDC_AUDIT_REFERENCE to their folder")
    return folder
