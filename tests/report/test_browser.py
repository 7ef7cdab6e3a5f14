import html
import json
import os
import re
import shutil
import subprocess

import pytest

from audit import demo
from audit.report.html import report_html

BROWSER = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
FLAGS = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking"
FLAGS += " --disable-component-update --disable-sync --window-size=1200,900 --dump-dom"
AS_A_READER = """<script>
const all = (selector) => [...document.querySelectorAll(selector)];
const shown = () => all(".finding").filter((finding) => finding.offsetHeight).map((finding) => finding.id);
const choose = (id, value) => {
  document.getElementById(id).value = value;
  document.getElementById(id).dispatchEvent(new Event("input", {bubbles: true}));
  return shown();
};
const seen = {
  everything: shown(), searched: choose("search", "g31 PRO"), cleared: choose("search", ""),
  warnings: choose("severity", "warning"),
  top: document.querySelector(".top").getBoundingClientRect().top,
  overflow: document.documentElement.scrollWidth - innerWidth,
  charts: ["lines", "heatmap", "pyramid", "waterfall", "picture"]
    .filter((kind) => all(`figure.${kind}`).length),
};
dispatchEvent(new Event("beforeprint"));
seen.folded = all("details.more:not([open])").length;
document.body.textContent = `SEEN${JSON.stringify(seen)}SEEN`;
</script>"""


@pytest.mark.skipif(BROWSER is None, reason="Chromium is not installed")
def test_the_report_in_a_browser(tmp_path):
    report = demo()
    page = tmp_path / "report.html"
    page.write_text(report_html(report).replace("</body>", f"{AS_A_READER}</body>"), encoding="utf-8")
    as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    command = [BROWSER, *FLAGS.split(), *as_root, f"--user-data-dir={tmp_path / 'profile'}", page.as_uri()]
    dom = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120, check=True).stdout
    seen = json.loads(html.unescape(re.search(r"SEEN(\{\".*)SEEN", dom)[1]))

    assert seen["everything"] == seen["cleared"] == [finding.id for finding in report.findings]
    assert seen["searched"] == [finding.id for finding in report.findings if finding.range == "G31"]
    assert seen["warnings"] == [finding.id for finding in report.findings if finding.severity == "warning"]
    assert seen["top"] < 400
    assert seen["overflow"] <= 0
    assert seen["charts"] == ["lines", "heatmap", "pyramid", "waterfall", "picture"]
    assert seen["folded"] == 0
