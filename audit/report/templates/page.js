const filters = document.querySelector(".filters");
if (filters) {
  const findings = [...document.querySelectorAll(".finding")];
  const value = (id) => document.getElementById(id).value;
  const apply = () => {
    const words = value("search").toLowerCase().split(/\s+/);
    for (const finding of findings) {
      const text = finding.textContent.toLowerCase();
      finding.hidden = !(
        words.every((word) => text.includes(word)) &&
        ["severity", "category"].every((id) => !value(id) || finding.dataset[id] === value(id))
      );
    }
    const shown = findings.filter((finding) => !finding.hidden).length;
    document.getElementById("shown").value = `${shown} of ${findings.length} shown`;
  };
  filters.hidden = false;
  filters.addEventListener("input", apply);
  filters.addEventListener("submit", (event) => event.preventDefault());
  // A link to a finding must reach it even when a filter hides it.
  document.addEventListener("click", (event) => {
    const target = event.target.closest("a")?.getAttribute("href");
    if (target && document.getElementById(target.slice(1))?.hidden) {
      filters.reset();
      apply();
    }
  });
  apply();
}

let folded = [];
addEventListener("beforeprint", () => {
  folded = [...document.querySelectorAll("details.more:not([open])")];
  folded.forEach((section) => (section.open = true));
});
addEventListener("afterprint", () => folded.forEach((section) => (section.open = false)));
