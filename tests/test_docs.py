import re
import shutil
from pathlib import Path

import pytest

import audit
from audit.bundled import EXAMPLE
from audit.pipeline.reference import all_rules, render

ROOT = Path(__file__).parents[1]
PAGES = {
    path: path.read_text(encoding="utf-8") for path in (ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")))
}
EXAMPLES = {path: re.findall(r"^```python\n(.*?)^```", text, re.S | re.M) for path, text in PAGES.items()}


@pytest.mark.parametrize("page", [path for path in PAGES if EXAMPLES[path]], ids=lambda path: path.name)
def test_the_examples_run(page, tmp_path, monkeypatch):
    for folder in ("example", "workbooks/example"):
        shutil.copytree(EXAMPLE, tmp_path / folder)
    monkeypatch.chdir(tmp_path)
    names = {}
    for example in EXAMPLES[page]:
        exec(compile(example, page.name, "exec"), names)
    assert names.keys() - {"__builtins__"}


def test_every_link_leads_to_a_page_and_heading():
    for path, text in PAGES.items():
        for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
            linked = (path.parent / target).resolve() if target else path
            assert linked.exists(), f"{path.name}: {target}"
            headings = re.findall(r"^#+ (.*)", PAGES.get(linked, ""), re.M)
            anchors = {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}
            assert not anchor or anchor in anchors, f"{path.name}: {target}#{anchor}"


def test_the_rule_reference_is_up_to_date():
    assert PAGES[ROOT / "docs" / "rules.md"] == render(all_rules()), "run: python -m audit.pipeline.reference"


def test_the_api_page_lists_every_public_name():
    assert [name for name in audit.__all__ if f"`{name}" not in PAGES[ROOT / "docs" / "api.md"]] == []
