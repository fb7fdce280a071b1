// The console's state, which is its URL's fragment and its search, and the polling that keeps it fresh.
//
// The fragment is empty for the live view, "12" for a case, and "12/rules/file.shall:20" for a rule in it.

import { get } from "./api.js";
import { byId, element, redraw } from "./elements.js";
import { drawCase, stepsOf } from "./ladder.js";
import { drawAlarms, drawCases, drawLive } from "./lists.js";
import { forgetRules, loadRules, showRule } from "./rules.js";

const INTERVAL = 1500;
const KINDS = { iwf: "IWF", server: "MCPTT server", client: "client" };
let [turn, timer, shownRule] = [0, null, null];

function place() {
  const [, number, rule] = /^#(\d+)(?:\/(.+))?$/.exec(location.hash) ?? [];
  return { selected: number ? Number(number) : null, rule: rule ?? null };
}

function lookUp(search) {
  byId("search").value = search;
  refresh();
}

function showState(text, tone) {
  redraw(byId("state"), text, () => element(`span.${tone}`, null, text));
}

async function refresh() {
  const own = ++turn;
  clearTimeout(timer);
  const [{ selected, rule }, search] = [place(), byId("search").value.trim()];
  const show = byId("show").querySelector(":checked").value;
  try {
    const [live, history, ladder] = await Promise.all([
      get("v1/live", { search }), get("v1/history", { search, show }),
      selected && get(`v1/history/${selected}`), selected && loadRules(),
    ]);
    if (own !== turn) return;
    draw({ live, history, ladder, selected, rule, isFiltered: Boolean(search) || show !== "all" });
  } catch (error) {
    if (own !== turn) return;
    // What is on the screen stays, and must not be taken for the present.
    document.body.classList.add("stale");
    showState(error instanceof TypeError ? "No contact with the node" : `No contact: ${error.message}`, "failure");
    forgetRules();
  }
  if (!document.hidden) timer = setTimeout(refresh, INTERVAL);
}

function draw({ live, history, ladder, selected, rule, isFiltered }) {
  document.body.classList.remove("stale");
  document.title = `${live.emergencies.total ? `(${live.emergencies.total}) ` : ""}${live.node} · Shall console`;
  byId("node").textContent = `${KINDS[live.kind]} ${live.node}`;
  byId("to-live").setAttribute("aria-current", selected ? "false" : "page");
  if (live.hindrance) showState(`Not ready: ${live.hindrance}`, "failure");
  else showState(live.congested ? "Congested" : "Ready", live.congested ? "urgent" : "success");

  redraw(byId("alarms"), live.emergencies, () => drawAlarms(live.emergencies, lookUp));
  const listing = { selected, isFiltered, isKept: live.keeps_history };
  redraw(byId("cases"), [history, listing], () => drawCases(history, listing));
  const main = byId("main");
  if (!selected) {
    redraw(main, live, () => drawLive(live, lookUp));
  } else if (ladder) {
    redraw(main, [selected, ladder.omitted, ladder.rungs.length, ladder.rungs.at(-1)?.serial], () => drawCase(ladder));
  } else if (main.dataset.case !== String(selected)) {
    // A case that is on the screen stays there when the history lets it go.
    redraw(main, selected, () => [element("h1", null, `Case ${selected}`), element("p.empty", null, "The history does not have it, or has it no longer.")]);
  }
  if (main.dataset.case !== String(selected)) main.scrollTo(0, 0);
  main.dataset.case = selected;
  if (rule && rule !== shownRule) showRule(rule, ladder ? stepsOf(ladder) : []);
  if (!rule) byId("rule").close();
  shownRule = rule;
}

byId("rule").addEventListener("close", () => {
  const { selected, rule } = place();
  shownRule = null;
  if (rule) history.replaceState(null, "", `#${selected}`);
});
byId("rule").addEventListener("click", ({ target }) => target === byId("rule") && target.close());
byId("search").addEventListener("input", () => {
  clearTimeout(timer);
  timer = setTimeout(refresh, 120);
});
byId("search").addEventListener("keydown", async ({ key }) => {
  if (key !== "Enter") return;
  await refresh();
  byId("cases").querySelector("a")?.click();
  byId("main").focus();
});
byId("show").addEventListener("change", refresh);
addEventListener("keydown", (event) => {
  if (event.key !== "/" || event.target.matches("input[type=search], input[type=password]")) return;
  event.preventDefault();
  byId("search").select();
});
addEventListener("hashchange", refresh);
document.addEventListener("visibilitychange", () => document.hidden || refresh());
refresh();
