// Shows one page at a time, sorts and searches the overview, recolours the map, and prepares for print.
"use strict";

const articles = [...document.querySelectorAll("article")];
const reportTitle = document.title;
const figuresOf = (article) => [...article.querySelectorAll("figure.chart")];
let current = null;
let overviewScroll = 0;

async function unpack(article) {
  if (!window.DecompressionStream) {
    article.textContent = document.body.dataset.tooOld;
    return;
  }
  const bytes = Uint8Array.from(atob(article.dataset.packed), (character) => character.charCodeAt(0));
  article.innerHTML = await new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).text();
}

async function route() {
  const hash = location.hash.slice(1);
  const article = document.getElementById(hash.match(/^[a-z]+-\d+/)?.[0]) ?? articles[0];
  if (article === current) return;
  if (article.dataset.packed && !article.firstChild) await unpack(article);
  if (hash !== location.hash.slice(1)) return;
  if (current?.id === "overview") overviewScroll = scrollY;
  current?.classList.remove("shown");
  if (current) figuresOf(current).forEach(eraseChart);
  current = article;
  article.classList.add("shown");
  redraw();
  const alone = article === articles[0];
  document.title = alone ? reportTitle : `${article.querySelector("h1")?.textContent} – ${reportTitle}`;
  if (hash.startsWith(`${article.id}-`)) document.getElementById(hash)?.scrollIntoView();
  else scrollTo(0, article.id === "overview" ? overviewScroll : 0);
}

function redraw() {
  if (current && !document.body.classList.contains("printing")) figuresOf(current).forEach((f) => drawChart(f, false));
}

function setUpOverview(table) {
  const body = table.tBodies[0];
  const search = document.getElementById("search");
  const status = document.getElementById("shown");
  const plain = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
  const rows = [...body.rows].map((row) => ({ row, text: plain(row.cells[0].textContent) }));
  const collator = new Intl.Collator(LOCALE, { numeric: true });

  function show() {
    const words = plain(search.value).split(/\s+/);
    const shown = rows.filter(({ text }) => words.every((word) => text.includes(word))).slice(0, table.dataset.atOnce);
    shown.forEach(({ row }) => { row.hidden = false; });
    body.replaceChildren(...shown.map(({ row }) => row));
    status.textContent = status.dataset.wording
      .replace("{shown}", formatted(shown.length)).replace("{all}", formatted(rows.length));
  }

  function sortBy(heading) {
    const column = heading.cellIndex;
    const first = column ? "descending" : "ascending";
    const order = heading.getAttribute("aria-sort") === first ? (column ? "ascending" : "descending") : first;
    const sign = order === "ascending" ? 1 : -1;
    for (const other of heading.parentNode.cells) other.removeAttribute("aria-sort");
    heading.setAttribute("aria-sort", order);
    rows.forEach((item) => { item.value = Number(item.row.cells[column].dataset.v); });
    rows.sort(column
      ? (a, b) => isNaN(a.value) - isNaN(b.value) || sign * (a.value - b.value) || 0
      : (a, b) => sign * collator.compare(a.text, b.text));
    show();
  }

  search.addEventListener("input", show);
  for (const heading of table.tHead.rows[0].cells) heading.addEventListener("click", () => sortBy(heading));
  show();
}

function setUpMap(map) {
  const buttons = [...map.querySelectorAll(".layers button")];
  buttons.forEach((button, layer) => button.addEventListener("click", () => {
    map.dataset.layer = layer;
    buttons.forEach((other) => other.setAttribute("aria-pressed", other === button));
  }));
}

addEventListener("beforeprint", () => {
  document.body.classList.add("printing");
  for (const article of document.body.classList.contains("print-all") ? articles : [current]) {
    article.querySelectorAll("details:not([open])").forEach((folded) => { folded.open = folded.dataset.opened = true; });
    figuresOf(article).forEach((figure) => drawChart(figure, true));
  }
});
addEventListener("afterprint", () => {
  document.body.classList.remove("printing", "print-all");
  document.querySelectorAll("details[data-opened]").forEach((opened) => {
    opened.open = false;
    delete opened.dataset.opened;
  });
  articles.flatMap(figuresOf).forEach(eraseChart);
  requestAnimationFrame(redraw);
});
document.getElementById("print-all")?.addEventListener("click", () => {
  document.body.classList.add("print-all");
  print();
});
addEventListener("resize", redraw);
addEventListener("hashchange", route);
history.scrollRestoration = "manual";
if (document.getElementById("regions")) setUpOverview(document.getElementById("regions"));
document.querySelectorAll("figure.map").forEach(setUpMap);
route();
