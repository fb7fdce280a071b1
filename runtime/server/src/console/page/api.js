// Requests to the node, and the token that they may need.

import { byId, element } from "./elements.js";

const PATIENCE = 10_000;
let signingIn = null;

/** Resolves once the operator has given a token. All who wait share one dialog. */
function signIn() {
  signingIn ??= new Promise((resolve) => {
    const dialog = byId("sign-in");
    byId("token-fault").textContent = sessionStorage.getItem("token") ? "That token is wrong." : "";
    dialog.onclose = () => signingIn && !dialog.open && dialog.showModal();
    dialog.querySelector("form").onsubmit = (event) => {
      event.preventDefault();
      sessionStorage.setItem("token", byId("token").value.trim());
      byId("token").value = "";
      signingIn = null;
      dialog.close();
      resolve();
    };
    dialog.showModal();
  });
  return signingIn;
}

/** @param {string} path @returns {Promise<Response>} */
async function request(path) {
  for (;;) {
    const token = sessionStorage.getItem("token");
    const headers = token ? { Authorization: `Bearer ${token}` } : {};
    const response = await fetch(path, { headers, signal: AbortSignal.timeout(PATIENCE) });
    if (response.status !== 401) return response;
    if (token === sessionStorage.getItem("token")) await signIn();
  }
}

/** @param {string} path @param {Record<string, string>} query @returns {Promise<any>} null if there is no such thing */
export async function get(path, query = {}) {
  const response = await request(`${path}?${new URLSearchParams(query)}`);
  if (response.status === 404) return null;
  if (!response.ok) throw new Error(`the node answers ${response.status}`);
  return response.json();
}

/** A link could not carry the token. @param {string} path @param {string} name */
export async function download(path, name) {
  const response = await request(path);
  if (!response.ok) throw new Error(`the node answers ${response.status}`);
  const href = URL.createObjectURL(await response.blob());
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
