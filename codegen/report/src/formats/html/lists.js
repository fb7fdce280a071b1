// Lists: the steps that fit a search, the tests, and the steps behind one test.

/** @type {Map<string, [string, (step: Step) => boolean]>} */
const TRAITS = new Map([
  ["deviations", ["Deviations", (step) => step.deviation !== null]],
  ["survivors", ["With surviving mutants", (step) => step.mutants.some(survives)]],
  ["one-way", ["Not taken both ways", (step) => step.conditions.some((c) => !c.held || !c.failed)]],
  ["unskippable", ["With an action that has no mutant", (step) => step.unskippable.length > 0]],
  ["added", ["Added by the rules", (step) => step.kind === "added"]],
]);

/** @param {URLSearchParams} query @returns {(text: string) => boolean} */
function matcher(query) {
  const words = (query.get("q") ?? "").toLowerCase().split(/\s+/).filter(Boolean);
  return (text) => words.every((word) => text.includes(word));
}

/** Steps under the headings of their clauses. @param {Step[]} list */
function stepList(list) {
  const heading = (clause) =>
    h("a.group", { href: href(clause.id) }, h("b", clauseName(clause)), clause.title);
  const prose = list.some((step) => hasProse(step.owner));
  const draw = (step, index) => [step.owner !== list[index - 1]?.owner && heading(step.owner), stepRow(step, prose)];
  return h(`div.card.rows${prose ? ".with-prose" : ""}`,
    list.length ? paged(list, 150, draw) : h("p.empty", "No step fits."));
}

/** @param {URLSearchParams} query */
function stepsPage(query) {
  const fits = matcher(query);
  const trait = TRAITS.get(query.get("only"))?.[1];
  const is = (name, value) => !query.get(name) || query.get(name) === value;
  const words = (step) => (step.words ??=
    [step.id, `step ${label(step)}`, step.owner.title, step.text, step.code, step.reason].join(" ").toLowerCase());
  // A list by status holds just the steps that its number counts.
  const counts = (step) => step.kind === "spec" || trait || (query.get("q") && !query.get("status"));
  const found = report.steps.filter((step) =>
    counts(step) && is("spec", step.spec) && is("role", step.owner.role) && is("clause", step.owner.id) &&
    is("status", step.status) && (!trait || trait(step)) && fits(words(step)));

  const choice = (name, any, options) =>
    h("select", { id: `filter-${name}`, "aria-label": name, onchange: (event) => refine(name, event.target.value) },
      [["", any], ...options].map(([value, text]) =>
        h("option", { value, selected: value === query.get(name) }, text)));
  const same = (values) => [...new Set(values)].map((value) => [value, value]);
  return h("div.page",
    h("div.heading", h("h1", plural(found.length, "step")),
      h("div.filters",
        query.get("clause") && choice("clause", "Any clause", same([query.get("clause")])),
        choice("spec", "Any spec", report.specs.map((spec) => [spec.number, spec.name])),
        choice("role", "Any role", same(report.clauses.map((clause) => clause.role))),
        choice("status", "Any status", same(meanings.keys())),
        choice("only", "Any kind", [...TRAITS].map(([name, [text]]) => [name, text])))),
    stepList(found));
}

/** @param {URLSearchParams} query */
function testsPage(query) {
  const fits = matcher(query);
  const found = report.tests.filter((test) => fits(test.name.toLowerCase()));
  const row = (test) => h("div.listed", testLink(test), h("small", plural(test.steps.length, "step")));
  return h("div.page",
    report.notes.map((note) => h("p.note", note)),
    h("div.heading", h("h1", plural(found.length, "passing test"))),
    h("div.card.rows", found.length ? paged(found, 300, row) : h("p.empty", "No test fits.")));
}

function testPage(test) {
  const sentence = test.name.split("::").pop().replaceAll("_", " ");
  const alone = test.steps.filter((step) => step.tests.length === 1).length;
  return h("div.page",
    h("p.crumbs", h("code", test.name), " · ", h("code", test.location)),
    h("div.heading", h("h1.sentence", sentence),
      h("div.legend", `Runs ${plural(test.steps.length, "step")}`, alone > 0 && `; the only test of ${number(alone)}`)),
    stepList(test.steps));
}
