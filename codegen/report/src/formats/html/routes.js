// The address says what is shown, so every step, clause, test and search has a link.

const main = document.querySelector("main");
const search = document.getElementById("search");
const browser = h("div.browser");

/** @returns {{path: string, query: URLSearchParams}} */
function address() {
  const [path, query] = location.hash.slice(1).split(/\?(.*)/s);
  try {
    return { path: decodeURIComponent(path), query: new URLSearchParams(query) };
  } catch {
    return { path, query: new URLSearchParams() };
  }
}

/** Changes one filter of the list that is shown, or starts a list of steps. @param {string} name @param {string} value */
function refine(name, value) {
  const { path, query } = address();
  const isList = path === "steps" || path === "tests";
  if (value) query.set(name, value);
  else query.delete(name);
  history[isList ? "replaceState" : "pushState"](null, "", `#${isList ? path : "steps"}?${query}`);
  show();
  document.getElementById(`filter-${name}`)?.focus();
}

/** @param {Clause} clause @param {Step} [step] */
function showClause(clause, step) {
  if (!browser.firstChild) browser.append(clauseIndex(), h("article"));
  browser.lastChild.replaceWith(clausePage(clause, step));
  if (!browser.isConnected) main.replaceChildren(browser);
  const index = browser.firstChild;
  index.querySelector("[aria-current]")?.removeAttribute("aria-current");
  const entry = index.querySelector(`[data-clause="${CSS.escape(clause.id)}"]`);
  entry.setAttribute("aria-current", "page");
  const top = entry.offsetTop - index.scrollTop;
  if (top < 40 || top > index.clientHeight - 40) index.scrollTop = entry.offsetTop - index.clientHeight / 3;
}

function show() {
  const { path, query } = address();
  const step = steps.get(path);
  const first = path === "clauses" && (report.clauses.find((own) => own.rule) ?? report.clauses[0]);
  const clause = step?.owner ?? clauses.get(path) ?? first;
  const view = clause ? "clauses" : tests.has(path) ? "tests" : path || "overview";
  if (clause) showClause(clause, step);
  else if (tests.has(path)) main.replaceChildren(testPage(tests.get(path)));
  else if (view === "overview") main.replaceChildren(overview());
  else if (view === "steps") main.replaceChildren(stepsPage(query));
  else if (view === "tests") main.replaceChildren(testsPage(query));
  else main.replaceChildren(h("div.page", h("p.note", `This report has no ${path}.`)));

  for (const link of document.querySelectorAll("nav a")) link.classList.toggle("current", link.dataset.view === view);
  document.title = `${clause ? `${clauseName(clause)} · ` : ""}Shall traceability`;
  search.value = query.get("q") ?? "";
  search.placeholder = path === "tests" ? "Search tests  ( / )" : "Search clauses, text, rules  ( / )";
  const target = step && main.querySelector(".target");
  const box = target?.getBoundingClientRect();
  if (!target) scrollTo(0, 0);
  else if (box.top < 100 || box.bottom > innerHeight) scrollBy(0, box.top - innerHeight / 4);
}

search.oninput = () => refine("q", search.value);
addEventListener("keydown", (event) => {
  if (event.key !== "/" || event.target === search) return;
  event.preventDefault();
  search.select();
});
addEventListener("hashchange", show);
show();
