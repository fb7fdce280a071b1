// How data becomes elements. A string only ever becomes a text node or an attribute's value.

export const byId = (id) => document.getElementById(id);

/**
 * @param {string} name "tag.class.class"
 * @param {Record<string, any>} attributes "--name" is a property of the style, and "onname" a listener
 * @param {...any} children nodes, strings and lists of them; null and false are left out
 */
export function element(name, attributes, ...children) {
  const [tag, ...classes] = name.split(".");
  const made = document.createElement(tag);
  made.classList.add(...classes.filter(Boolean));
  for (const [key, value] of Object.entries(attributes ?? {})) {
    if (value == null || value === false) continue;
    if (key.startsWith("--")) made.style.setProperty(key, value);
    else if (key.startsWith("on")) made.addEventListener(key.slice(2), value);
    else made.setAttribute(key, value);
  }
  for (const child of children.flat(Infinity)) if (child || child === 0) made.append(child);
  return made;
}

const drawn = new WeakMap();

/** Draws `host` anew if `data` has changed. What has a `data-key` keeps its focus, and stays open. */
export function redraw(host, data, draw) {
  const print = JSON.stringify(data);
  if (drawn.get(host) === print) return;
  drawn.set(host, print);
  const keyed = () => [...host.querySelectorAll("[data-key]")];
  const open = new Set(keyed().filter((part) => part.open).map((part) => part.dataset.key));
  const focused = document.activeElement?.closest("[data-key]");
  const key = host.contains(focused) ? focused.dataset.key : null;
  host.replaceChildren(...[draw()].flat(Infinity).filter(Boolean));
  for (const part of keyed()) {
    if (open.has(part.dataset.key)) part.open = true;
    if (part.dataset.key === key) (part.querySelector("summary") ?? part).focus({ preventScroll: true });
  }
}

/** "unit1" for "sip:unit1@mcptt.example". */
export const short = (identity) => /^sips?:([^@]+)@/.exec(identity)?.[1] ?? identity;

export const who = (identity) => element("bdi", { title: identity }, short(identity));

export const badge = (text, tone) => text && element(`span.badge.${tone}`, null, text);

export const unseen = (text) => element("span.unseen", null, text);

export const counted = (count, thing) => `${count.toLocaleString("en")} ${thing}${count === 1 ? "" : "s"}`;

/** @param {number} microseconds since 1970 */
export function clock(microseconds, precisely = false) {
  const date = new Date(microseconds / 1000);
  const isToday = date.toDateString() === new Date().toDateString();
  const parts = { hour: "2-digit", minute: "2-digit", second: "2-digit", hourCycle: "h23" };
  const more = precisely ? { fractionalSecondDigits: 3 } : isToday ? {} : { day: "numeric", month: "short" };
  const stamp = date.toISOString();
  return element("time", { datetime: stamp, title: stamp }, date.toLocaleString("en-GB", { ...parts, ...more }));
}

export const between = (summary) => [
  summary.caller ? who(summary.caller) : "unknown",
  summary.target && [element("span.to", { "aria-hidden": "true" }, " → "), unseen(" to "), who(summary.target)],
];
