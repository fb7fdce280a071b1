// The report's data, its indices, and the small parts that every view is made of.

/** @typedef {Record<string, number>} Totals */
/** @typedef {Record<string, any>} Step  As in the JSON report, and with `owner`, its clause. */
/** @typedef {Record<string, any>} Clause  As in the JSON report, and with `id` and `steps`. */
/** @typedef {Node | string | number | false | null | undefined | Child[]} Child */

const report = JSON.parse(document.getElementById("data").textContent);
const meanings = new Map(report.statuses);
const specs = new Map(report.specs.map((spec) => [spec.number, spec]));
const clauses = new Map();
const steps = new Map();
const tests = new Map();

for (const clause of report.clauses) {
  Object.assign(clause, { id: `${clause.spec}/${clause.number}`, steps: [] });
  clauses.set(clause.id, clause);
}
for (const test of report.tests) {
  Object.assign(test, { id: `test/${test.suite}/${test.name}`, steps: [] });
  tests.set(test.id, test);
}
for (const step of report.steps) {
  step.owner = clauses.get(`${step.spec}/${step.clause}`);
  step.owner.steps.push(step);
  steps.set(step.id, step);
  if (step.kind !== "header") for (const index of step.tests) report.tests[index].steps.push(step);
}

/**
 * Makes "tag.class.class". Strings become text nodes, so nothing in the data is ever markup.
 * @param {string} name @param {Record<string, any> | Child} [first] @param {...Child} children
 * @returns {HTMLElement}
 */
function h(name, first, ...children) {
  const [tag, ...classes] = name.split(".");
  const element = document.createElement(tag);
  if (classes.length) element.className = classes.join(" ");
  if (first?.constructor !== Object) children.unshift(first);
  else {
    for (const [key, value] of Object.entries(first)) {
      if (key.startsWith("on")) element[key] = value;
      else if (value !== false && value != null) element.setAttribute(key, value);
    }
  }
  element.append(...children.flat(Infinity).filter((child) => child === 0 || child));
  return element;
}

/** @type {(n: number) => string} */
const number = (n) => n.toLocaleString("en");
/** @type {(n: number, noun: string) => string} */
const plural = (n, noun) => `${number(n)} ${noun}${n === 1 ? "" : "s"}`;
/** Rounded down, as in the other formats. @type {(part: number, whole: number) => string} */
const percent = (part, whole) => (whole ? `${Math.floor((1000 * part) / whole) / 10}%` : "–");
/** @type {(id: string) => string} */
const href = (id) => `#${encodeURI(id)}`;
/** @type {(filters: Record<string, string>) => string} */
const stepsWhere = (filters) => `#steps?${new URLSearchParams(filters)}`;
/** @type {(mutant: {verdict: string | null}) => boolean} */
const survives = (mutant) => mutant.verdict === "survived" || mutant.verdict === "unreached";
/** @type {(clause: Clause) => string} */
const clauseName = (clause) => `${specs.get(clause.spec).name} ${clause.number}`;

/** The statuses of some steps, each as wide as its share. @param {Totals} totals */
function bar(totals) {
  const present = [...meanings.keys()].filter((status) => totals[status]);
  const label = present.map((status) => `${number(totals[status])} ${status}`).join(", ");
  const parts = present.map((status) => h(`i.${status}`, { style: `flex-grow:${totals[status]}` }));
  return h("span.bar", { role: "img", "aria-label": label }, parts);
}

/** @param {string} status */
function badge(status) {
  return h(`span.badge.${status}`, { title: meanings.get(status) }, status);
}

/** @param {Totals} totals @param {Record<string, string>} filters */
function legend(totals, filters) {
  const item = (status) =>
    h(`a.key.${status}`, { href: stepsWhere({ ...filters, status }), title: meanings.get(status) },
      h("b", number(totals[status])), ` ${status}`);
  return h("div.legend", [...meanings.keys()].filter((status) => totals[status]).map(item));
}

/** "alerts::raising::an_alert_is_sent" as a sentence under its module. */
function testLink(test) {
  const path = test.name.split("::");
  const sentence = path.pop().replaceAll("_", " ");
  return h("a.test", { href: href(test.id), title: test.name }, h("small", path.join(" / ")), sentence);
}

/**
 * A long list, drawn a page at a time.
 * @template T @param {T[]} items @param {number} page @param {(item: T, index: number) => Child} draw
 */
function paged(items, page, draw) {
  const list = h("div.paged");
  let shown = 0;
  const more = h("button.more", { onclick: () => grow(Math.max(page, 200)) });
  function grow(by) {
    const end = Math.min(shown + by, items.length);
    while (shown < end) list.append(...[draw(items[shown], shown++)].flat().filter(Boolean));
    more.textContent = `Show more (${number(items.length - shown)} left)`;
    if (shown < items.length) list.append(more);
    else more.remove();
  }
  grow(page);
  return list;
}
