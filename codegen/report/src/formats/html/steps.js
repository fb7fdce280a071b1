// A clause: each step's prose beside its rule, and the evidence under it.

const KEYWORDS = "if|otherwise|for|in|where|when|upon|then|and|or|not|is|has|lacks|any|all|below|each|except|" +
  "else|with|new|send|reject|stop|start|return|await|add|remove|clear|to|from|treat|as|procedure|define|gives";
const TOKENS = new RegExp(
  `(?<mark>\\b(?:deviation|unsupported|informative)\\b(?:\\s+"[^"]*")?)|(?<comment>#.*)|(?<string>"[^"]*")|` +
  `(?<element><[\\w-]+>)|(?<call>\\w+@(?:(?<spec>[\\d.]+):)?(?<clause>\\w+(?:\\.\\w+)*))|` +
  `(?<![\\w-])(?:(?<keyword>${KEYWORDS})|(?<string2>true|false|\\d+))(?![\\w-])`, "g");

/**
 * The rule without its label and marks, which the row shows by itself.
 * @param {Step} step @param {boolean} isNarrow  Too narrow for the rule's own line breaks.
 */
function code(step, isNarrow) {
  const [label] = step.kind === "header" ? [""] : step.code.match(/^\S+\) */) ?? [""];
  const lines = step.code.slice(label.length).replace(/\n\s+/g, "\n");
  const text = isNarrow && !lines.includes("#") ? lines.replace(/(?<![:;])\n(?!wh(?:ere|en) )/g, " ") : lines;
  const parts = [];
  let end = 0;
  for (const { 0: token, index, groups } of text.matchAll(TOKENS)) {
    const before = text.slice(end, index);
    end = index + token.length;
    const callee = groups.call && `${groups.spec ?? step.spec}/${groups.clause}`;
    const kind = ["comment", "element", "keyword"].find((name) => groups[name]) ?? "literal";
    if (groups.mark) parts.push(before.trimEnd());
    else if (callee) parts.push(before, clauses.has(callee) ? h("a", { href: href(callee) }, token) : token);
    else parts.push(before, h(`span.${kind}`, token));
  }
  return h("code", parts, text.slice(end));
}

/** @param {Step} step */
function label(step) {
  if (step.kind === "header") return "§";
  return step.kind === "added" ? "+" : step.path.replaceAll(".", " ") || "–";
}

/** @param {Step} step @param {boolean} hasProse @param {boolean} [isOpen] */
function stepRow(step, hasProse, isOpen = false) {
  const indent = { style: `--depth:${Math.max(0, step.depth - 1)}` };
  const survivors = step.mutants.filter(survives).length;
  const oneWay = step.conditions.some((c) => !c.held !== !c.failed);
  const isHeader = step.kind === "header";
  const line = h("summary",
    h("a.label", { href: href(step.id), title: `Link to ${step.id}` }, label(step)),
    hasProse && h("div.prose", indent, step.text ?? (step.kind === "added" && h("em", "not in the text"))),
    h("div.rule", indent,
      step.code ? code(step, hasProse) : h("em", "no rule"),
      step.reason && h(`p.reason.${step.status}`, step.reason),
      step.deviation && h("p.reason.deviation", h("b", "Deviation "), step.deviation)),
    h("div.proof",
      !isHeader && badge(step.status),
      !isHeader && step.tests.length > 0 && h("small", plural(step.tests.length, "test")),
      oneWay && h("small.flag", "one way only"),
      survivors > 0 && h("small.flag", plural(survivors, "survivor"))));
  const row = h(`details.step.${step.kind}`, { open: isOpen }, line);
  const fill = () => row.open && row.childElementCount === 1 && row.append(evidence(step));
  row.ontoggle = fill;
  fill();
  return row;
}

/** @param {Step} step */
function evidence(step) {
  const item = (good, verdict, what, rest) =>
    h("li", h(`span.verdict.${good}`, verdict), h("div", what, rest && h("small", rest)));
  const condition = (c) => item(c.held && c.failed ? "good" : "bad",
    c.held && c.failed ? "both ways" : c.held || c.failed ? "one way" : "unreached",
    h("code", c.code), `true in ${plural(c.held, "test")}, false in ${number(c.failed)}`);
  const mutant = (m) => item(!m.verdict ? "plain" : survives(m) ? "bad" : "good", m.verdict ?? "not tried",
    [`${m.change} `, h("code", m.code)],
    m.by === null ? survives(m) && `SHALL_MUTANT=${m.switch}` : testLink(report.tests[m.by]));
  const fixed = (action) => item("plain", "no mutant", h("code", action.code), action.reason);
  const list = (title, items) => items.length > 0 && [h("h3", title), h("ul", items)];
  const own = step.tests.map((index) => report.tests[index]).sort((a, b) => a.steps.length - b.steps.length);
  return h("div.evidence",
    h("div",
      h("h3", "Rule"), h("p", step.rule ? h("code", step.rule) : meanings.get("missing")),
      list("Conditions", step.conditions.map(condition)),
      list("Mutants", [...step.mutants.map(mutant), ...step.unskippable.map(fixed)])),
    h("div",
      h("h3", `Run by ${plural(own.length, "test")}`, own.length > 1 && h("span", "the most specific first")),
      paged(own, 6, testLink)));
}

/** @param {Clause} clause */
const hasProse = (clause) => Boolean(specs.get(clause.spec).document);

/** @param {Clause} clause @param {Step} [target] */
function clausePage(clause, target) {
  const prose = hasProse(clause);
  const caller = (id) => {
    const [spec, own] = id.split("/");
    const step = steps.get(id);
    const place = step && (step.path ? ` step ${step.path.replaceAll(".", " ")}` : ` line ${step.rule.split(":").pop()}`);
    return h(step ? "a.chip" : "span.chip", { href: href(id), title: step?.code },
      spec !== clause.spec && `${spec} `, own, place);
  };
  return h("article",
    h("p.crumbs", `${specs.get(clause.spec).name} V${specs.get(clause.spec).version} · ${clause.role}`,
      clause.rule && [" · ", h("code", clause.rule)]),
    h("div.heading", h("h1", clause.number, clause.title && h("span", clause.title)),
      legend(clause.totals, { clause: clause.id })),
    bar(clause.totals),
    clause.callers.length > 0 && h("div.callers", h("h3", "Called by"), clause.callers.map(caller)),
    h(`div.card.rows${prose ? ".with-prose" : ""}`,
      h("div.columns", h("b", clause.number), prose && h("span", "Specification"),
        h("span", "Rule", !prose && h("em", "give --specs DIR to see the specification's text beside it")),
        h("span", "Evidence")),
      clause.steps.map((step) => {
        const row = stepRow(step, prose, step === target);
        row.classList.toggle("target", step === target);
        return row;
      })));
}

/** Every clause, by spec. It is made once, and keeps its place while the reader moves about. */
function clauseIndex() {
  const entry = (clause) =>
    h("a", { href: href(clause.id), title: clause.title, "data-clause": clause.id },
      h("span", clause.number, clause.title && h("small", clause.title)), bar(clause.totals));
  return h("aside", { "aria-label": "Clauses" }, report.specs.map((spec) =>
    h("section", h("h3", spec.name), report.clauses.filter((own) => own.spec === spec.number).map(entry))));
}
