// The view's side of the MCP Apps protocol, which is JSON-RPC by postMessage with the client that frames it.

const PROTOCOL_VERSION = "2026-01-26";
const METHOD_NOT_FOUND = -32601;
const MOST_PLAIN_LINES = 1000;

const view = document.getElementById("view");
const waiting = new Map();
let lastId = 0;

const send = (message) => parent.postMessage({ jsonrpc: "2.0", ...message }, "*");

/** Resolves with the client's answer, or with undefined if it refuses. */
function ask(method, params) {
  send({ id: ++lastId, method, params });
  return new Promise((resolve) => waiting.set(lastId, resolve));
}

const element = (tag, className, textContent) => Object.assign(document.createElement(tag), { className, textContent });

function followTheme({ theme } = {}) {
  if (theme) document.documentElement.dataset.theme = theme;
}

/** The server escaped all that is text in the markup, and this document's policy would run none of it. */
async function showResult({ _meta, structuredContent: result, content }) {
  const markup = _meta?.["surepatch/view"];
  if (markup) view.innerHTML = markup;
  else await showPlainly(result ?? { message: content?.[0]?.text });
}

/** For a refusal or a list, and for a client that did not say beforehand that it shows apps. */
async function showPlainly({ message, error, hint, history, change_id, diff, patch, offer }) {
  const panel = element("section", "plain", "");
  panel.append(element("h1", error ? "removed" : "", error ?? message));
  if (hint) panel.append(element("p", "", hint));
  view.replaceChildren(panel);
  const fetchDiff = async () =>
    (await ask("tools/call", { name: "patch_history", arguments: { change_id } }))?.structuredContent?.diff;
  const text = diff ?? patch ?? offer?.diff ?? offer?.diff_excerpt ?? (change_id && (await fetchDiff()));
  const lines =
    text?.trimEnd().split("\n") ?? history?.map(({ time, tool, files }) => `${time}  ${tool}  ${files.join(", ")}`);
  if (!lines?.length) return;
  const list = element("pre", "", "");
  for (const line of lines.slice(0, MOST_PLAIN_LINES)) {
    const visible = line.replace(/[^\t\P{C}]/gu, (unseen) => `<U+${unseen.codePointAt(0).toString(16).toUpperCase()}>`);
    list.append(element("div", { "+": "added", "-": "removed" }[line[0]] ?? "", visible));
  }
  if (lines.length > MOST_PLAIN_LINES) list.append(element("div", "", "… and more"));
  panel.append(list);
}

const HANDLERS = new Map([
  ["ui/notifications/tool-result", showResult],
  ["ui/notifications/tool-cancelled", () => showPlainly({ message: "The call was cancelled." })],
  ["ui/notifications/host-context-changed", followTheme],
  ["ui/resource-teardown", () => {}],
  ["ping", () => {}],
]);

addEventListener("message", ({ source, data }) => {
  if (source !== parent || data?.jsonrpc !== "2.0") return;
  const { id, method, params, result } = data;
  if (method === undefined) return waiting.get(id)?.(result);
  const handle = HANDLERS.get(method);
  handle?.(params);
  if (id === undefined) return;
  send(
    handle ? { id, result: {} } : { id, error: { code: METHOD_NOT_FOUND, message: `There is no method ${method}.` } },
  );
});

const host = await ask("ui/initialize", {
  protocolVersion: PROTOCOL_VERSION,
  appInfo: { name: "surepatch", version: "1" },
  appCapabilities: { availableDisplayModes: ["inline"] },
});
followTheme(host?.hostContext);
send({ method: "ui/notifications/initialized" });
new ResizeObserver(() => {
  const height = Math.ceil(document.body.getBoundingClientRect().height);
  send({ method: "ui/notifications/size-changed", params: { height } });
}).observe(document.body);
