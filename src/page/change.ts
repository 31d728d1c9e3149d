/** One change of the history, in the list of those that a view sums up. */

import { badgesOf, type LabelledChange, shortFileList } from "../compare/history-entry.js";
import { minuteOf } from "../text/time.js";
import { type Html, html } from "./html.js";

export function showChange(change: LabelledChange): Html {
  const { change_id, time, tool, client, branch, description } = change;
  const lines = (description ?? shortFileList(change.files)).split(/\r?\n/);
  const facts = [client ?? tool, branch && `on ${branch}`, `${minuteOf(time)} UTC`];
  return html`<code>${change_id}</code><p>${lines.map((line, i) => [i > 0 && html`<br>`, html`<bdi>${line}</bdi>`])}${badgesOf(change).map((remark) => html` <b class="kind">${remark}</b>`)}</p><span>${facts.map((fact, i) => fact && html`${i > 0 && " · "}<bdi>${fact}</bdi>`)}</span>`;
}
