// The ledger page. It filters all rows but draws one page of them, so it stays quick.
(() => {
  const PAGE = 100;
  const MARKS = { reproduced: "✓", explained: "◆", unexplained: "✗" };
  const IN_A_GROUP = { explained: "◇", unexplained: "⊗" };
  const form = document.getElementById("ledger-filters");
  const part = (name) => document.getElementById(`ledger-${name}`);
  const rows = LEDGER.rows.map((values) => Object.fromEntries(LEDGER.columns.map((name, i) => [name, values[i]])));
  let page = 0;

  function offer(select, values) {
    const chosen = select.value;
    select.replaceChildren(new Option("all", ""), ...[...new Set(values)].map((value) => new Option(value)));
    select.value = values.includes(chosen) ? chosen : "";
  }

  // A number copied from a paper may have a typographic minus, thousands commas or a decimal comma.
  function search(candidates, typed) {
    const text = typed.trim().replace(/[−–]/g, "-");
    if (!text) return candidates;
    const digits = text.replace(/[()\s]/g, "");
    const readings = [digits.replaceAll(",", ""), digits.replace(",", ".")].filter((each) => each && !isNaN(each));
    if (!readings.length) {
      const words = text.toLowerCase().split(/\s+/);
      const described = (row) => `${row.row} ${row.column} ${row.variant ?? ""} ${row.group ?? ""}`.toLowerCase();
      return candidates.filter((row) => words.every((word) => described(row).includes(word)));
    }
    const equal = candidates.filter((row) => readings.some((each) => Number(each) === Number(row.printed)));
    return equal.length ? equal : candidates.filter((row) => readings.some((each) => row.printed.includes(each)));
  }

  function rounded(value, figures) {
    return typeof value === "number" ? String(Number(value.toPrecision(figures))) : (value ?? "");
  }

  function line(row) {
    const tr = document.createElement("tr");
    const link = document.createElement("a");
    link.href = `${row.notebook.replace(/\.ipynb$/, ".html")}?table=${row.table}#cell-${row.cell}`;
    link.textContent = `${row.paper}, ${row.table === "text" ? "text" : `Table ${row.table}`}`;
    const figures = Math.max(5, row.printed.replace(/^[-0.]+|\D/g, "").length + 1);
    const variant = row.variant ? `A variant gives ${rounded(row.variant_value, figures)}: ${row.variant}.` : "";
    const cells = [link, `${row.row}; ${row.column}`, row.printed, rounded(row.recomputed, figures) || "none"];
    const withGroup = row.alone && row.group;
    const verdict = `${(withGroup ? IN_A_GROUP : MARKS)[row.verdict]} ${row.verdict}`;
    const why = [withGroup && `Agrees alone, but is out with ${row.group}.`, variant].filter(Boolean).join(" ");
    for (const content of [...cells, rounded(row.resolution, 2), verdict, why]) {
      tr.insertCell().append(content);
    }
    tr.cells[1].className = tr.cells[6].className = "cc-words";
    tr.cells[5].className = `cc-${row.verdict}${withGroup ? " cc-with-group" : ""}`;
    tr.cells[3].title = row.mc_se ? `Monte Carlo error ${rounded(row.mc_se, 2)}` : "no Monte Carlo error";
    return tr;
  }

  function draw() {
    const { paper, table, verdict, number } = form.elements;
    const ofPaper = rows.filter((row) => !paper.value || row.paper === paper.value);
    offer(table, ofPaper.map((row) => row.table).sort());
    const chosen = ofPaper.filter((row) => [table, verdict].every(({ name, value }) => !value || row[name] === value));
    const found = search(chosen, number.value);
    const first = page * PAGE;
    const shown = found.slice(first, first + PAGE);
    const count = (n) => n.toLocaleString("en");
    part("rows").replaceChildren(...shown.map(line));
    part("count").textContent = found.length
      ? `Rows ${count(first + 1)} to ${count(first + shown.length)} of ${count(found.length)}`
      : "No row matches";
    part("previous").disabled = page === 0;
    part("next").disabled = first + PAGE >= found.length;
  }

  function goTo(number) {
    page = number;
    draw();
  }

  offer(form.elements.paper, rows.map((row) => row.paper));
  offer(form.elements.verdict, Object.keys(MARKS));
  form.addEventListener("input", () => goTo(0));
  form.addEventListener("submit", (event) => event.preventDefault());
  part("previous").addEventListener("click", () => goTo(page - 1));
  part("next").addEventListener("click", () => goTo(page + 1));
  draw();
})();
