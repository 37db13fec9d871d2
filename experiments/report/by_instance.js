"use strict";
// Users' text enters the page only as text nodes.
const ROWS_AT_A_TIME = 50;
const names = new Intl.Collator("en", { numeric: true });

function make(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

function shown(value, measure) {
  if (value === null) return "–";
  return String(Number(value.toPrecision(measure === "seconds" ? 3 : 12)));
}

// Over the seeds. An unsolved run has no time, so its status stands in and sorts last.
function summary(runs, measure) {
  if (!runs) return { text: "", value: null };
  const wrong = runs.some((run) => run.status === "wrong");
  const solved = runs.filter((run) => run.solved).length;
  const look = wrong ? "refuted" : solved === runs.length ? "solved" : "open";
  const statuses = [...new Set(runs.map((run) => run.status))].sort().join(", ");
  if (measure === "status" || wrong) return { text: statuses, value: null, look };
  if (measure === "seconds" && look === "open") {
    return { text: solved ? `${solved} of ${runs.length} solved` : statuses, value: null, look };
  }
  if (runs.some((run) => run[measure] === null)) return { text: "–", value: null, look };
  const value = runs.reduce((sum, run) => sum + run[measure], 0) / runs.length;
  return { text: shown(value, measure), value, look };
}

function attachment(title, file) {
  if (!file) return make("p", { className: "file" }, `No ${title} is stored.`);
  const link = make("a", { href: `./${file.link}` }, `The ${title}`);
  if (file.text === undefined) return make("p", {}, link, " is not in this page, for its size.");
  return make("div", {}, make("p", {}, link), make("pre", {}, file.text));
}

function details(run) {
  const figures = ["seconds", "objective", "bound"].map((key) => `${key} ${shown(run[key], key)}`);
  return make("div", { className: "run" },
    make("h4", {}, `${run.method} on ${run.instance}, seed ${run.seed}`),
    make("p", {}, [run.status, ...figures].join(", "), run.message ? `: ${run.message}` : ""),
    attachment("solution", run.solution), attachment("log", run.log));
}

function groupRuns(columns) {
  const instances = new Map();
  columns.instance.forEach((name, row) => {
    const run = Object.fromEntries(Object.keys(columns).map((key) => [key, columns[key][row]]));
    if (!instances.has(name)) instances.set(name, new Map());
    const own = instances.get(name);
    if (!own.has(run.method)) own.set(run.method, []);
    own.get(run.method).push(run);
  });
  return [...instances].map(([name, runs]) => ({ name, runs }));
}

function setUp(root) {
  const part = (selector) => root.querySelector(selector);
  const columns = JSON.parse(part("script").textContent);
  const methods = [...new Set(columns.method)].sort(names.compare);
  const instances = groupRuns(columns);
  let sortedBy = -1, direction = 1, count = ROWS_AT_A_TIME;  // -1 is the instance's name

  function matches({ name, runs }) {
    const all = [...runs.values()].flat();
    const kinds = {
      all: () => true,
      open: () => all.some((run) => !run.solved),
      solved: () => all.every((run) => run.solved),
      failed: () => all.some((run) => ["wrong", "error", "memory"].includes(run.status)),
    };
    const typed = part("input").value.toLowerCase();
    return name.toLowerCase().includes(typed) && kinds[part(".kind").value]();
  }

  function order(a, b) {
    if (sortedBy < 0) return direction * names.compare(a.name, b.name);
    const [x, y] = [a.cells[sortedBy], b.cells[sortedBy]];
    if ((x.value === null) !== (y.value === null)) return x.value === null ? 1 : -1;
    const difference = x.value === null ? names.compare(x.text, y.text) : x.value - y.value;
    return direction * difference || names.compare(a.name, b.name);
  }

  function heading(title, column) {
    const onclick = () => {
      direction = sortedBy === column ? -direction : 1;
      sortedBy = column;
      draw();
      root.querySelectorAll("th button")[column + 1].focus();
    };
    const ariaSort = sortedBy !== column ? "none" : direction > 0 ? "ascending" : "descending";
    const className = column < 0 ? "" : "number";
    return make("th", { ariaSort, className }, make("button", { onclick }, title));
  }

  function cell({ text, look }, runs) {
    if (!runs) return make("td", {});
    const onclick = () => {
      part(".details").replaceChildren(...runs.sort((a, b) => a.seed - b.seed).map(details));
      part(".details").scrollIntoView({ block: "nearest" });
    };
    return make("td", { className: `number ${look}` }, make("button", { onclick }, text));
  }

  function draw() {
    const measure = part(".measure").value;
    const rows = instances.filter(matches);
    for (const row of rows) row.cells = methods.map((m) => summary(row.runs.get(m), measure));
    rows.sort(order);
    const line = ({ name, runs, cells }) =>
      make("tr", {}, make("td", {}, name), ...cells.map((c, k) => cell(c, runs.get(methods[k]))));
    part("thead").replaceChildren(make("tr", {}, heading("instance", -1), ...methods.map(heading)));
    part("tbody").replaceChildren(...rows.slice(0, count).map(line));
    part(".count").textContent = `${Math.min(count, rows.length)} of ${rows.length} instances.`;
    part(".more").hidden = count >= rows.length;
  }

  part(".controls").oninput = part(".controls").onchange = draw;
  part(".more").onclick = () => { count *= 4; draw(); };
  draw();
}

document.querySelectorAll(".by-instance").forEach(setUp);
