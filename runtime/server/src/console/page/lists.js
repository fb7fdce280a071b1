// The lists: emergencies, live calls, groups, and the history's cases.

import { badge, between, clock, counted, element, who } from "./elements.js";

const commas = (parts) => parts.flatMap((part, at) => (at ? [", ", part] : [part]));
const empty = (text) => element("p.empty", null, text);
const rest = ({ items, total }) => total > items.length && empty(`${total - items.length} more are not shown.`);

/** @param {(search: string) => void} lookUp */
export function drawAlarms(emergencies, lookUp) {
  const alarm = ({ urgency, group, users }) => element("li", null,
    element("button", { "data-key": `${urgency} ${group ?? users[0]}`, onclick: () => lookUp(group ?? users[0]) },
      element("b", null, urgency), " ", group && ["in ", who(group), users.length > 0 && ": "], commas(users.map(who))));
  const more = emergencies.total - emergencies.items.length;
  return emergencies.total > 0 && element("ul", null, emergencies.items.map(alarm), more > 0 && element("li", null, `and ${more} more`));
}

export function drawCases({ cases, more }, { selected, isFiltered, isKept }) {
  if (!isKept) return empty("This node keeps no history. The key history under [http] turns it on.");
  if (!cases.length) return empty(isFiltered ? "Nothing in the history fits." : "Nothing has happened yet.");
  const row = (summary) => {
    const { answer, number } = summary;
    const tone = answer?.is_refusal ? "failure" : answer?.status < 300 ? "success" : "plain";
    const reason = answer?.is_refusal && (answer.warning ?? answer.cause ?? answer.label);
    return element("li", null,
      element("a.case", { href: `#${number}`, "data-key": number, "aria-current": number === selected && "page" },
        element("span.ends", null, between(summary)),
        badge(answer ? String(answer.status) : "open", tone),
        element("span.what", null, summary.request, " ", badge(summary.urgency, "urgent")),
        clock(summary.began),
        reason && element("span.reason", null, element("bdi", null, reason), answer.step && element("small", null, answer.step.name))));
  };
  return [element("ol", null, cases.map(row)), more && empty("There are older ones. A search finds them.")];
}

export function drawLive({ emergencies, calls, groups }, lookUp) {
  const figure = (count, name, tone = "") => element(`div.card.figure.${tone}`, null, element("b", null, count), " ", name);
  const talkers = calls.items.flatMap((call) => call.legs.items).filter((leg) => leg.talks).length;
  return [
    element("h1", null, "Live"),
    element("div.figures", null,
      figure(emergencies.total, emergencies.total === 1 ? "emergency or alert" : "emergencies and alerts", emergencies.total ? "failure" : ""),
      figure(calls.total, calls.total === 1 ? "call" : "calls"), figure(talkers, "talking"),
      figure(groups.total, groups.total === 1 ? "group" : "groups")),
    element("section.card", null, element("h2", null, "Calls"),
      calls.total ? element("ul.calls", null, calls.items.map(drawCall)) : empty("No call is going on."), rest(calls)),
    element("section.card", null, element("h2", null, "Groups"),
      groups.total ? groupTable(groups.items, lookUp) : empty("No group fits."), rest(groups)),
  ];
}

function drawCall(call) {
  const leg = ({ user, established, talks }) =>
    element(`li.${talks ? "talks" : established ? "" : "invited"}`, null, who(user), talks ? " talks" : !established && " connecting");
  const more = call.legs.total - call.legs.items.length;
  return element("li", null,
    element("div", null,
      element("b", null, call.group ? who(call.group) : call.kind === "private" ? "Private call" : "Call"), " ", badge(call.urgency, "urgent"),
      element("small", null, `${call.kind ?? "controlled elsewhere"}, ${counted(call.legs.total, "leg")}`)),
    element("ul.legs", { "aria-label": "Participants" }, call.legs.items.map(leg), more > 0 && element("li", null, `${more} more`)),
    call.case && element("a", { href: `#${call.case}`, "data-key": `call-${call.case}` }, "Ladder"));
}

function groupTable(groups, lookUp) {
  const names = ["Group", "Kind", "State", "Members", "Affiliated", "In the call"];
  const row = (group) => element("tr", null,
    element("th", { scope: "row" }, element("button.link", { "data-key": group.id, onclick: () => lookUp(group.id) }, group.id)),
    element("td", null, group.kind, !group.homed_here && ", homed elsewhere"),
    element("td", null, badge(group.urgency, "urgent") || (group.participants ? badge("in a call", "success") : group.homed_here && "idle")),
    element("td.count", null, group.members),
    [group.affiliated, group.participants].map((count) => element("td.count", null, group.homed_here ? count : "–")));
  return element("table", null,
    element("thead", null, element("tr", null, names.map((name, at) => element(`th.${at > 2 ? "count" : ""}`, { scope: "col" }, name)))),
    element("tbody", null, groups.map(row)));
}
