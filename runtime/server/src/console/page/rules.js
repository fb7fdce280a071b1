// The rules' text: a step's own lines, the lines around it, and its whole file.

import { get } from "./api.js";
import { badge, byId, element } from "./elements.js";

const LABEL = /^\s*([0-9A-Za-z]{1,5}|[+-])\)/;
const MARK = /^\s*(deviation|informative|unsupported)\b/;
const TOKEN = new RegExp([
  /("[^"]*")/, /(<[\w-]+>)/, /(@[\d.:A-Za-z]*\w)/, /(#.*$)/,
  /\b(if|otherwise|and|or|not|is|for|in|upon|where|clause|procedure|reject|send|stop|await|give|gives|return|new|with|treat as|deviation|informative|unsupported)\b/,
].map((part) => part.source).join("|"), "g");
const KINDS = ["literal", "element", "clause", "comment", "keyword"];

/** @type {Map<string, string[]>} */
let files = new Map();

export async function loadRules() {
  if (files.size) return;
  files = new Map(Object.entries(await get("v1/rules")).map(([name, text]) => [name, text.trimEnd().split("\n")]));
}

/** The node may come back as another build. */
export const forgetRules = () => files.clear();

const indent = (line) => line.length - line.trimStart().length;

/** @param {string} rule "rules/29.379/file.shall:20" */
function locate(rule) {
  const colon = rule.lastIndexOf(":");
  const [file, first] = [rule.slice(0, colon), Number(rule.slice(colon + 1)) - 1];
  const lines = files.get(file) ?? [];
  const goesOn = (line) => line && indent(line) > indent(lines[first]) && !LABEL.test(line) && !MARK.test(line);
  let end = first + 1;
  while (lines[first] && goesOn(lines[end])) end += 1;
  return { file, lines, first, end };
}

function coloured(text) {
  const parts = [];
  let done = 0;
  for (const match of text.matchAll(TOKEN)) {
    const kind = KINDS[match.slice(1).findIndex((group) => group !== undefined)];
    parts.push(text.slice(done, match.index), element(`span.${kind}`, null, match[0]));
    done = match.index + match[0].length;
  }
  return [parts, text.slice(done)];
}

const outcome = (value) => value != null && badge(value ? "yes" : "no", value ? "yes" : "no");

/** The last outcome of each step that ran, by its rule. */
const outcomes = (steps) => new Map(steps.map((step) => [step.rule, step.outcome]));

function codeLine({ file, lines, first, end }, at, ran) {
  const rule = `${file}:${at + 1}`;
  return element(`div.line.${at >= first && at < end ? "target" : ran.has(rule) ? "ran" : ""}`, null,
    element("span.number", null, at + 1),
    element("span.result", null, ran.has(rule) && (outcome(ran.get(rule)) || badge("ran", "no"))),
    element("code", null, coloured(lines[at] ?? "")));
}

/** @param {string} base the fragment of the case that the link is in */
export function stepLink(step, base) {
  return element("a.step-link", { href: `${base}/${step.rule}`, title: step.rule }, step.name);
}

export function stepList(steps, base) {
  return element("ol.step-list", null, steps.map((step) => {
    const { lines, first, end } = locate(step.rule);
    const text = lines.slice(first, end).map((line) => line.trim()).join(" ");
    return element("li", { "--depth": Math.min(step.depth, 4) },
      stepLink(step, base), element("span.result", null, outcome(step.outcome)), element("code", null, coloured(text)));
  }));
}

/** A step under the steps that it is nested in. */
export function excerpt(step, steps) {
  const place = locate(step.rule);
  const shown = Array.from({ length: place.end - place.first }, (_, at) => place.first + at);
  for (let at = place.first, depth = indent(place.lines[at] ?? ""); depth > 0 && at > 0; at -= 1) {
    const line = place.lines[at - 1];
    if (!line || indent(line) >= depth || (indent(line) > 0 && !LABEL.test(line))) continue;
    depth = indent(line);
    const end = depth > 0 ? locate(`${place.file}:${at}`).end : at;
    shown.unshift(...Array.from({ length: end - at + 1 }, (_, more) => at - 1 + more));
  }
  const ran = outcomes(steps);
  return element("div.code", null, shown.map((at) => codeLine(place, at, ran)));
}

/** Opens a rule's file at its line, with the steps that ran marked. */
export function showRule(rule, steps) {
  const [dialog, place, ran] = [byId("rule"), locate(rule), outcomes(steps)];
  const name = steps.find((step) => step.rule === rule)?.name;
  dialog.replaceChildren(
    element("div.title", null,
      element("h2", { id: "rule-title" }, name ?? "Rule", element("small", null, rule)),
      element("button", { onclick: () => dialog.close() }, "Close")),
    place.lines.length
      ? element("div.code", { tabindex: 0, role: "region", "aria-label": place.file }, place.lines.map((_, at) => codeLine(place, at, ran)))
      : element("p.empty", null, "This build has no such rule file."));
  if (!dialog.open) dialog.showModal();
  dialog.querySelector(".target")?.scrollIntoView({ block: "center" });
}
