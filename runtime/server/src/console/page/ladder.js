// One case: its answer and the step that decided it, and beneath that its ladder.

import { download } from "./api.js";
import { badge, between, clock, counted, element, short, unseen, who } from "./elements.js";
import { excerpt, stepLink, stepList } from "./rules.js";

/** How many of the steps that led to a refusal stand beside it. */
const LEAD_UP = 6;

/** The steps that ran, up to the rung with this serial number. */
export const stepsOf = (ladder, serial = Infinity) =>
  ladder.rungs.filter((rung) => rung.type === "steps" && rung.serial <= serial).flatMap((rung) => rung.steps);

export function drawCase(ladder) {
  const { summary } = ladder;
  const base = `#${summary.number}`;
  const fault = element("span.fault", { role: "alert" });
  const save = (text, form) => element("button", {
    "data-key": form,
    onclick: () => download(`v1/history/${summary.number}.${form}`, `shall-${summary.number}.${form}`)
      .catch((error) => { fault.textContent = `No download: ${error.message}`; }),
  }, text);
  const fact = (name, value) => value && element("div", null, element("dt", null, name), element("dd", null, value));
  return [
    element("div.heading", null,
      element("h1", null, element("span.request", null, summary.request), " ", between(summary), " ", badge(summary.urgency, "urgent")),
      element("div.actions", null, fault, save("Download pcap", "pcap"), save("Download text", "txt"))),
    element("dl.facts", null,
      fact("Began", clock(summary.began)), fact("From", summary.caller), fact("To", summary.target), fact("Call-ID", summary.call_id)),
    summary.answer && verdict(ladder, base),
    diagram(ladder, base),
  ];
}

function verdict(ladder, base) {
  const { answer } = ladder.summary;
  const steps = stepsOf(ladder, answer.serial);
  const verb = answer.is_refusal ? "refused with" : "answered with";
  const tone = answer.is_refusal ? "failure" : answer.status < 300 ? "success" : "plain";
  return element(`section.card.verdict.${tone}`, { "aria-labelledby": "verdict" },
    element("h2", { id: "verdict" }, `${answer.request} ${verb} `, element("b", null, answer.label),
      answer.warning && element("q", null, answer.warning)),
    element("p.decider", null,
      answer.step ? ["Decided by ", stepLink(answer.step, base)] : "No rule decided this", answer.cause && `: ${answer.cause}`),
    answer.is_refusal && answer.step && element("div.why", null,
      element("div", null, element("h3", null, "The deciding step"), excerpt(answer.step, steps)),
      steps.length > 0 && element("div", null, element("h3", null, "The last steps that ran"), stepList(steps.slice(-LEAD_UP), base))));
}

function diagram(ladder, base) {
  const { parties, node, rungs, omitted } = ladder;
  const drawRung = (rung) => element(`li.${rung.type}`, null,
    rung.type === "steps" ? element("span") : clock(rung.at, true),
    element("div.lanes", null, { arrow, steps, note }[rung.type](rung, ladder, base)));
  const openAll = ({ target }) => {
    for (const part of target.closest(".card").querySelectorAll("li.steps details")) part.open = target.checked;
  };
  // The steps stand to the right of the node, so there is a column there even with no party.
  const columns = Math.max(parties.length, node + 2);
  return element("section.card.ladder", { "--parties": parties.length, "--columns": columns, "--node": node, "aria-labelledby": "ladder" },
    element("div.heading", null,
      element("h2", { id: "ladder" }, "Ladder", omitted > 0 && element("small", null, `${omitted} entries of this long call are left out`)),
      element("label", null, element("input", { type: "checkbox", onchange: openAll }), " Open all steps")),
    element("div.parties", null, parties.map((party, at) =>
      element(`div.${at === node ? "node" : ""}`, null, element("b", null, who(party.name)), element("small", null, party.way)))),
    element("ol.rungs", null, rungs.map(drawRung)));
}

/** What is inside is made when it is first opened: a long call has thousands of steps. */
function disclosure(rung, head, body) {
  const fill = ({ target }) => target.childElementCount === 1 && target.append(element("div.inside", null, body()));
  return element("details", { "data-key": `rung-${rung.serial}`, ontoggle: fill }, head);
}

function arrow(rung, { parties }) {
  const way = rung.from === rung.to ? "loop" : rung.from < rung.to ? "right" : "left";
  const ends = way === "loop" ? "within this node" : `from ${short(parties[rung.from].name)} to ${short(parties[rung.to].name)}`;
  const place = { "--first": Math.min(rung.from, rung.to), "--span": Math.abs(rung.from - rung.to) };
  const gist = rung.is_repeat ? "again" : rung.gist;
  const head = element(`summary.shaft.${way}.${rung.protocol}.${rung.tone}.${rung.is_repeat ? "repeat" : ""}`, { ...place, title: `${rung.label} ${gist}` },
    element("span.label", null, element("b", null, rung.label), unseen(` ${ends}`), " ", gist && element("bdi", null, gist)));
  return disclosure(rung, head, () => [element("p.route", null, rung.route), rung.text && element("pre", null, rung.text)]);
}

function steps(rung, _, base) {
  const clauses = [...new Set(rung.steps.map((step) => step.name.split(/[ ,]+/)[2]))];
  const named = clauses.length > 3 ? [clauses[0], "…", ...clauses.slice(-2)] : clauses;
  const head = element("summary.chip", null, element("b", null, counted(rung.steps.length, "step")), " ", named.join(" · "));
  return disclosure(rung, head, () => stepList(rung.steps, base));
}

const note = (rung, _, base) =>
  element(`p.chip.${rung.tone}`, null, element("b", null, rung.text), rung.step && [" at ", stepLink(rung.step, base)]);
