/** The two documents: a page that holds its view, and an app that is sent one for each call. Neither loads anything. */

import { hash } from "node:crypto";
import type { Comparison } from "../compare/comparison.js";
import appScript from "./browser/app.js?raw";
import controlsScript from "./browser/controls.js?raw";
import style from "./browser/style.css?raw";
import { appBudget, pageBudget } from "./budget.js";
import { Html, html, withoutTags } from "./html.js";
import { type CallNotes, viewOf } from "./view.js";

/** A whole HTML page, which needs no other file. */
export async function pageOf(comparison: Comparison, call: CallNotes = {}): Promise<string> {
  const body = html`${await viewOf(comparison, call, pageBudget(), "split")}
<footer><span id="keys"><kbd>j</kbd> <kbd>k</kbd> files · <kbd>n</kbd> <kbd>p</kbd> changes · <kbd>v</kbd> layout ·
<kbd>w</kbd> whitespace · <kbd>/</kbd> filter · </span>Written by surepatch</footer>`;
  return documentOf("page", comparison.title, body, [controlsScript]);
}

/** The app's document. It is empty until a client sends it a result. */
export const appDocument = (): string =>
  documentOf("app", "surepatch", html`<div id="view"><p class="remark">Working…</p></div>`, [
    controlsScript,
    appScript,
  ]);

/** The markup that the app shows for one call. */
export const appViewOf = async (comparison: Comparison, call: CallNotes): Promise<string> =>
  (await viewOf(comparison, call, appBudget(), "unified")).markup;

/** The policy lets the browser use this very stylesheet and these scripts, and nothing else. */
function documentOf(kind: string, title: string, body: Html, scripts: string[]): string {
  const allowed = (text: string): string => `'sha256-${hash("sha256", text, "base64")}'`;
  const policy = `default-src 'none'; style-src ${allowed(style)}; script-src ${scripts.map(allowed).join(" ")}; base-uri 'none'; form-action 'none'`;
  return html`<!doctype html>
<html lang="en" class="${kind}">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${withoutTags(title)}</title>
<style>${new Html(style)}</style>
</head>
<body>
${body}
${scripts.map((script) => html`<script type="module">${new Html(script)}</script>`)}
</body>
</html>
`.markup;
}
