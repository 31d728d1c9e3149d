/** The history's list: one row for each change. */

import { badgesOf, type HistoryEntry, shortFileList, statusBadgesOf, undoVerb } from "../../compare/history-entry.js";
import type { ChangeRecord } from "../../workspace/history/record.js";
import { escapeControls, type Output, type Style } from "./terminal.js";

const [WIDEST_CLIENT, WIDEST_BRANCH, WIDEST_SESSION] = [12, 16, 8];
const SESSION_END = 4;

type Cell = [text: string, ...styles: Style[]];

export function showChangeList(out: Output, entries: HistoryEntry[]): void {
  out.lines(out.isTerminal ? fittedRows(out, entries) : fullRows(entries));
}

/** Prints all that is known of one change, where a row of the list would be cut. */
export function showChangeDetails(out: Output, entry: HistoryEntry): void {
  const { change_id, time, tool, client, branch, description = "", reverts = [], reverted_files = [] } = entry;
  const badges = statusBadgesOf(entry);
  const facts = [localTime(time), [tool, client && `by ${client}`, branch && `on ${branch}`].filter(Boolean).join(" ")];
  out.lines([
    out.show(`change ${change_id}`, "yellow") + out.show(badges.length > 0 ? ` (${badges.join(", ")})` : "", "cyan"),
    out.show(facts.join("  "), "dim"),
    ...(entry.session === undefined ? [] : [out.show(`session ${entry.session}`, "dim")]),
    ...reverts.map((id) => out.show(`${undoVerb(entry.reverts_in_part)} ${id}`, "dim")),
    ...reverted_files.map((name) => out.show(`undone: ${name}`, "dim")),
    ...(entry.reverted_hunks ?? []).map(({ path, hunks }) =>
      out.show(`undone: ${path}, hunk ${hunks.join(", ")}`, "dim"),
    ),
    ...(description === "" ? [] : ["", ...description.split(/\r?\n/).map((line) => out.show(`    ${line}`))]),
    "",
  ]);
}

/** Names the changes that an undo takes back. */
export function showUndone(out: Output, changes: Pick<ChangeRecord, "id" | "client" | "description">[]): void {
  out.lines(
    changes.map(({ id, client = "", description = "" }) =>
      fitRow(out, [["undo  ", "green"], [id, "yellow"], [client, "bold"], [description]]),
    ),
  );
}

const localTime = (time: string): string => new Date(time).toLocaleString("sv-SE");
const oneLine = (text: string): string => escapeControls(text.replace(/\s+/g, " "));

/** Gives the session of each row, or none at all where the rows have only one between them. */
function sessionsToShow(entries: HistoryEntry[]): (entry: HistoryEntry) => string {
  const areSeveral = new Set(entries.flatMap(({ session }) => session ?? [])).size > 1;
  return ({ session = "" }) => (areSeveral ? oneLine(session) : "");
}

/** For a pipe, where nothing is cut. A description stays on its row, so it cannot pass for a part of a diff below. */
function fullRows(entries: HistoryEntry[]): string[] {
  const column = (textOf: (entry: HistoryEntry) => string, side: "padStart" | "padEnd" = "padEnd") => {
    const width = entries.reduce((widest, entry) => Math.max(widest, textOf(entry).length), 0);
    return (entry: HistoryEntry): string => textOf(entry)[side](width);
  };
  const [client, branch] = [column((entry) => oneLine(entry.client ?? "")), column((entry) => entry.branch ?? "")];
  const session = column(sessionsToShow(entries));
  const added = column((entry) => `+${entry.lines_added}`, "padStart");
  const removed = column((entry) => `-${entry.lines_removed}`, "padStart");
  return entries.map((entry) => {
    const { change_id, time, tool, files, reverts = [], description = "" } = entry;
    const badges = [
      reverts.length > 0 ? `${undoVerb(entry.reverts_in_part)} ${reverts.join(", ")}` : [],
      statusBadgesOf(entry),
    ].flat();
    const cells = [
      ...[change_id, localTime(time), tool.padEnd(14), client(entry), session(entry), branch(entry)],
      `${added(entry)} ${removed(entry)}`,
      files.join(", "),
      badges.length > 0 ? `(${badges.join("; ")})` : "",
      oneLine(description),
    ];
    return escapeControls(cells.filter((cell) => cell !== "").join("  "));
  });
}

/** As in `git log --oneline --decorate`, a branch is named where it begins, from the top. */
function fittedRows(out: Output, entries: HistoryEntry[]): string[] {
  const today = localTime(new Date().toISOString()).slice(0, 10);
  const allToday = entries.every(({ time }) => localTime(time).startsWith(today));
  const clients = entries.map(({ client = "" }) => truncate(oneLine(client), WIDEST_CLIENT));
  const clientWidth = clients.reduce((widest, client) => Math.max(widest, widthOf(client)), 0);
  // The end of a session's id is enough to name it.
  const sessions = entries
    .map(sessionsToShow(entries))
    .map((id) => (id.length > WIDEST_SESSION ? id.slice(-SESSION_END) : id));
  const sessionWidth = sessions.reduce((widest, id) => Math.max(widest, id.length), 0);
  return entries.map((entry, i) => {
    const { change_id, time, branch, description, files, lines_added, lines_removed } = entry;
    const client = clients[i] ?? "";
    const beginsBranch = branch !== undefined && branch !== entries[i - 1]?.branch;
    const badges = [beginsBranch ? truncate(branch, WIDEST_BRANCH) : [], badgesOf(entry)].flat();
    return fitRow(out, [
      [change_id, "yellow"],
      [localTime(time).slice(allToday ? 11 : 5, 16), "dim"],
      [client + " ".repeat(clientWidth - widthOf(client)), "bold"],
      [(sessions[i] ?? "").padEnd(sessionWidth), "dim"],
      [badges.length > 0 ? `(${badges.join(", ")})` : "", "cyan"],
      [description ?? ""],
      description === undefined ? [shortFileList(files)] : [`· ${shortFileList(files)}`, "dim"],
      [`+${lines_added}`, "green"],
      [`-${lines_removed}`, "red"],
    ]);
  });
}

/** As many cells as the terminal has room for. A yellow one is an id, which is always shown whole. */
function fitRow(out: Output, cells: Cell[]): string {
  const shown: string[] = [];
  let columnsLeft = out.columns;
  for (const [given, ...styles] of cells.filter(([text]) => text !== "")) {
    const text = escapeControls(given.replace(/[\t\r\n]+/g, " "));
    const fitted = styles.includes("yellow") ? text : truncate(text, columnsLeft);
    if (fitted !== "") shown.push(out.show(fitted, ...styles));
    if (fitted !== text) break;
    columnsLeft -= widthOf(text) + 1;
  }
  return shown.join(" ");
}

/** Scripts from U+1100 on, but for punctuation, count as wide. That errs on the side of a row that fits. */
function widthOf(text: string): number {
  const visible = text.replace(/\p{Mn}/gu, "");
  return [...visible].length + (visible.match(/[\u1100-\u1dff\u2300-\u{10ffff}]/gu)?.length ?? 0);
}

/** Cuts text to a width, with an ellipsis. No number and no id is cut in two, since the half would pass for a whole. */
function truncate(text: string, width: number): string {
  if (widthOf(text) <= width) return text;
  let kept = "";
  for (const [unit] of text.matchAll(/\b[0-9a-z]{12}\b(?<=\d\w*)|[+-]?\d+|./gsu)) {
    if (widthOf(kept + unit) >= width) break;
    kept += unit;
  }
  return width > 0 ? `${kept.trimEnd()}…` : "";
}
