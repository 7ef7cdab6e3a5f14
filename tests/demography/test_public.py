import re
from importlib import import_module
from inspect import signature
from pathlib import Path

import audit

PAGE = (Path(__file__).parents[2] / "docs" / "api.md").read_text(encoding="utf-8")


def test_each_listed_method_exists_and_is_documented():
    rows = re.findall(r"^\| `([\w.]+)` \| (.*)", PAGE.partition("## Demographic methods")[2], re.M)
    assert rows
    for module, names in rows:
        for name in re.findall(r"`(\w+)`", names):
            assert getattr(import_module(f"audit.demography.{module}"), name).__doc__


def test_each_listed_option_exists():
    rows = re.findall(r"^\| `(\w+)\(.*?\)` \|(.*?)\|", PAGE, re.M)
    assert {name for name, _ in rows} == {name for name in audit.__all__ if name.islower()}
    for name, options in rows:
        assert set(re.findall(r"`(\w+)`", options)) <= signature(getattr(audit, name)).parameters.keys()
