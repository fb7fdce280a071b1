// The first view: coverage by spec, role and clause, and what the numbers mean.

function overview() {
  return h("div.page",
    report.notes.map((note) => h("p.note", note)),
    figures(),
    report.specs.filter((spec) => spec.totals.steps).map(specCard),
    h("div.pair", explanation(), outOfScope()),
    h("footer", `Rules ${report.rules} · ${plural(report.tests.length, "passing test")}`));
}

function figures() {
  const own = report.totals;
  const both = (name) => own[name] + report.added[name];
  const [ruled, runnable] = [own.steps - own.missing, own.tested + own.untested];
  const figure = (title, value, detail, filters) =>
    h("a.figure", { href: stepsWhere(filters) }, h("span", title), h("b", value), h("small", detail));
  const share = (title, part, whole, noun, filters) =>
    figure(title, percent(part, whole), `${number(part)} of ${number(whole)} ${noun}`, filters);
  const untried = both("mutants") - both("tried");
  return h("div.figures",
    share("Has a rule", ruled, own.steps, "steps in scope", { status: "missing" }),
    share("Tested", own.tested, runnable, "runnable steps", { status: "untested" }),
    share("Taken both ways", both("both_ways"), both("conditions"), "conditions", { only: "one-way" }),
    both("tried")
      ? share("Mutants caught", both("caught"), both("tried"),
        untried ? `tried, of ${number(both("mutants"))}` : "mutants", { only: "survivors" })
      : figure("Mutants caught", "–", "run shall trace --mutate", { only: "survivors" }),
    figure("Unsupported", number(own.unsupported), "each with its reason", { status: "unsupported" }),
    figure("Deviations", number(both("deviations")), "each with its reason", { only: "deviations" }));
}

function specCard(spec) {
  const role = ({ name, totals }) =>
    h("a.role", { href: stepsWhere({ spec: spec.number, role: name }) },
      h("span", name), h("small", h("b", number(totals.tested)), ` / ${number(totals.steps)}`), bar(totals));
  const other = spec.document && spec.document !== spec.version;
  return h("section.card.spec",
    h("div.heading",
      h("h2", spec.name, h("small", `V${spec.version}`, spec.title && ` · ${spec.title}`,
        other && ` · held against V${spec.document}`)),
      legend(spec.totals, { spec: spec.number })),
    bar(spec.totals),
    h("div.split",
      h("div", h("h3", "Roles", h("span", "tested / steps")), spec.roles.map(role)),
      h("div", h("h3", "Clauses", h("span", "a tile is as wide as its clause has steps")), clauseMap(spec))));
}

/** A row for each chapter, and in it a tile for each clause. */
function clauseMap(spec) {
  const chapters = new Map();
  for (const clause of report.clauses.filter((own) => own.spec === spec.number)) {
    const chapter = clause.number.split(".")[0];
    if (!chapters.has(chapter)) chapters.set(chapter, []);
    chapters.get(chapter).push(clause);
  }
  const tile = (clause) => {
    const { steps: count, tested } = clause.totals;
    const title = `${clause.number} ${clause.title ?? ""}\n${tested} of ${plural(count, "step")} tested`;
    const width = Math.max(5, Math.round(count * 1.6));
    const fits = width > clause.number.length * 5.5 + 10;
    return h("a.tile", { href: href(clause.id), title, style: `width:${width}px`, tabindex: -1 },
      bar(clause.totals), fits && h(tested > count / 2 ? "b" : "small", clause.number));
  };
  const row = ([chapter, own]) => [
    h("a.chapter", { href: href(own[0].id) }, chapter),
    h("div.tiles", own.filter((clause) => clause.totals.steps).map(tile)),
  ];
  return h("div.map", [...chapters].map(row));
}

function explanation() {
  const { added } = report;
  const fixed = report.totals.unskippable + added.unskippable;
  const entry = (term, text) => [h("dt", term), h("dd", text)];
  return h("section.card",
    h("h2", "What the numbers mean"),
    h("p", "The specs decide what there is to count. Each labelled step, dash item and requirement has one status."),
    h("dl",
      [...meanings].map(([status, meaning]) => entry(badge(status), meaning)),
      entry("Runnable", "Tested or untested."),
      entry(h("a", { href: stepsWhere({ only: "added" }) }, "Added"),
        `The rules add ${plural(added.steps, "step")} that the text lacks, ${number(added.tested)} of them tested. ` +
        "They are in no count of steps above."),
      entry("Mutant", "The rules with one action skipped or one condition negated. It is caught if a test then fails."),
      entry(h("a", { href: stepsWhere({ only: "unskippable" }) }, "No mutant"),
        `${plural(fixed, "action")} cannot be skipped. Each says why.`)));
}

function outOfScope() {
  const entries = report.specs.flatMap((spec) => spec.out_of_scope.map((out) => [
    h("dt", spec.name, h("small", plural(out.steps, "step"))),
    h("dd", out.reason, h("small", out.clauses.join(", "))),
  ]));
  return h("section.card",
    h("h2", "Out of scope"),
    h("p", entries.length ? "These clauses are in none of the numbers, unless one has a rule." : "Nothing is left out."),
    h("dl", entries));
}
