/** The history's list: one row for each change, under a row for its turn, and a row for each checkpoint. */

import {
  badgesOf,
  type CheckpointEntry,
  type HistoryEntry,
  statusBadgesOf,
  undoVerb,
} from "../../compare/history-entry.js";
import { shortList } from "../../text/phrases.js";
import { type ChangeRecord, isOutside, OUTSIDE } from "../../workspace/history/record.js";
import { type Cell, fitRow, truncate, widthOf } from "./columns.js";
import { escapeControls, type Output } from "./terminal.js";

const [WIDEST_CLIENT, WIDEST_BRANCH, WIDEST_SESSION, WIDEST_COMMAND] = [12, 16, 8, 30];
const [SESSION_END, TURN_END] = [4, 6];
/** A shell command can change thousands of files, so even a row in a pipe names only this many. */
const NAMES_IN_A_PIPE = 10;

/** Both lists are newest first. */
export function showChangeList(out: Output, entries: HistoryEntry[], checkpoints: CheckpointEntry[] = []): void {
  const rows = out.isTerminal ? fittedRows(out, entries) : fullRows(entries);
  const waiting = [...checkpoints];
  const checkpointsAfter = (time: string): string[] =>
    waiting.splice(0, waiting.filter((each) => each.time >= time).length).map((each) => checkpointRow(out, each));
  let turn: string | undefined;
  const lines = entries.flatMap((entry, i) => {
    const above = checkpointsAfter(entry.time);
    const isInNewTurn = entry.turn !== undefined && (entry.turn !== turn || above.length > 0);
    turn = entry.turn;
    // In a pipe, each row holds its prompt, so that every line stands for one change.
    return [...above, ...(isInNewTurn && out.isTerminal ? [turnRow(out, entry)] : []), rows[i] ?? ""];
  });
  out.lines([...lines, ...checkpointsAfter("")]);
}

function checkpointRow(out: Output, { name, time }: CheckpointEntry): string {
  if (!out.isTerminal) return escapeControls(`checkpoint    ${localTime(time)}  ${name}`);
  return fitRow(out, [
    ["checkpoint", "green"],
    [name, "bold"],
    [localTime(time).slice(5, 16), "dim"],
  ]);
}

/** The end of a turn's id is enough to name it. */
function turnRow(out: Output, { turn = "", prompt, time }: Pick<HistoryEntry, "turn" | "prompt" | "time">): string {
  const [id, when] = [turn.slice(-TURN_END), localTime(time).slice(5, 16)];
  return fitRow(out, [
    [`turn ${id}`, "cyan"],
    [when, "dim"],
    [prompt === undefined ? "" : `"${prompt}"`, "bold"],
  ]);
}

/** What a change was for: its description, or else the shell command that made it. */
const reasonOf = ({ description, command }: Pick<HistoryEntry, "description" | "command">): string | undefined =>
  description ?? (command && `$ ${command}`);

/** Prints all that is known of one change, where a row of the list would be cut. */
export function showChangeDetails(out: Output, entry: HistoryEntry): void {
  const { change_id, time, tool, client, branch, description = "", reverts = [], reverted_files = [] } = entry;
  const badges = statusBadgesOf(entry);
  const facts = [localTime(time), [tool, client && `by ${client}`, branch && `on ${branch}`].filter(Boolean).join(" ")];
  out.lines([
    out.show(`change ${change_id}`, "yellow") + out.show(badges.length > 0 ? ` (${badges.join(", ")})` : "", "cyan"),
    out.show(facts.join("  "), "dim"),
    ...(entry.session === undefined ? [] : [out.show(`session ${entry.session}`, "dim")]),
    ...(entry.turn === undefined ? [] : [turnRow(out, entry)]),
    ...(entry.command === undefined ? [] : [out.show(`$ ${entry.command}`, "dim")]),
    ...reverts.map((id) => out.show(`${undoVerb(entry.reverts_in_part)} ${id}`, "dim")),
    ...reverted_files.map((name) => out.show(`undone: ${name}`, "dim")),
    ...(entry.reverted_hunks ?? []).map(({ path, hunks }) =>
      out.show(`undone: ${path}, hunk ${hunks.join(", ")}`, "dim"),
    ),
    ...(description === "" ? [] : ["", ...description.split(/\r?\n/).map((line) => out.show(`    ${line}`))]),
    "",
  ]);
}

/** Names the changes that an undo takes back, which are newest first, each under its turn. */
export function showUndone(out: Output, changes: ChangeRecord[]): void {
  const starts = new Map(changes.map((change) => [change.turn, change]));
  out.lines(
    changes.flatMap((change, i) => {
      const { id, turn, client = isOutside(change) ? OUTSIDE : "" } = change;
      const start = turn !== undefined && turn !== changes[i - 1]?.turn ? starts.get(turn) : undefined;
      const cells: Cell[] = [["undo  ", "green"], [id, "yellow"], [client, "bold"], [reasonOf(change) ?? ""]];
      return [...(start ? [turnRow(out, start)] : []), fitRow(out, cells)];
    }),
  );
}

const localTime = (time: string): string => new Date(time).toLocaleString("sv-SE");
const oneLine = (text: string): string => escapeControls(text.replace(/\s+/g, " "));

/** Gives the session of each row, or none at all where the rows have only one between them. */
function sessionsToShow(entries: HistoryEntry[]): (entry: HistoryEntry) => string {
  const areSeveral = new Set(entries.flatMap(({ session }) => session ?? [])).size > 1;
  return ({ session = "" }) => (areSeveral ? oneLine(session) : "");
}

/** For a pipe, where no text is cut. A description stays on its row, so it cannot pass for a part of a diff below. */
function fullRows(entries: HistoryEntry[]): string[] {
  const column = (textOf: (entry: HistoryEntry) => string, side: "padStart" | "padEnd" = "padEnd") => {
    const width = entries.reduce((widest, entry) => Math.max(widest, textOf(entry).length), 0);
    return (entry: HistoryEntry): string => textOf(entry)[side](width);
  };
  const [client, branch] = [column((entry) => oneLine(entry.client ?? "")), column((entry) => entry.branch ?? "")];
  const [tool, session] = [column((entry) => entry.tool.padEnd(14)), column(sessionsToShow(entries))];
  const added = column((entry) => `+${entry.lines_added}`, "padStart");
  const removed = column((entry) => `-${entry.lines_removed}`, "padStart");
  return entries.map((entry) => {
    const { change_id, time, files, reverts = [], prompt } = entry;
    const badges = [
      reverts.length > 0 ? `${undoVerb(entry.reverts_in_part)} ${reverts.join(", ")}` : [],
      statusBadgesOf(entry),
    ].flat();
    const cells = [
      ...[change_id, localTime(time), tool(entry), client(entry), session(entry), branch(entry)],
      `${added(entry)} ${removed(entry)}`,
      shortList(files, NAMES_IN_A_PIPE),
      badges.length > 0 ? `(${badges.join("; ")})` : "",
      oneLine(reasonOf(entry) ?? ""),
      prompt === undefined ? "" : `for "${oneLine(prompt)}"`,
    ];
    return escapeControls(cells.filter((cell) => cell !== "").join("  "));
  });
}

/** As in `git log --oneline --decorate`, a branch is named where it begins, from the top. */
function fittedRows(out: Output, entries: HistoryEntry[]): string[] {
  const today = localTime(new Date().toISOString()).slice(0, 10);
  const allToday = entries.every(({ time }) => localTime(time).startsWith(today));
  const clients = entries.map(({ tool, client = tool === OUTSIDE ? OUTSIDE : "" }) =>
    truncate(oneLine(client), WIDEST_CLIENT),
  );
  const clientWidth = clients.reduce((widest, client) => Math.max(widest, widthOf(client)), 0);
  // The end of a session's id is enough to name it.
  const sessions = entries
    .map(sessionsToShow(entries))
    .map((id) => (id.length > WIDEST_SESSION ? id.slice(-SESSION_END) : id));
  const sessionWidth = sessions.reduce((widest, id) => Math.max(widest, id.length), 0);
  return entries.map((entry, i) => {
    const { change_id, time, branch, files, lines_added, lines_removed } = entry;
    const description = entry.description ?? (entry.command && `$ ${truncate(entry.command, WIDEST_COMMAND)}`);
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
      description === undefined ? [shortList(files)] : [`· ${shortList(files)}`, "dim"],
      [`+${lines_added}`, "green"],
      [`-${lines_removed}`, "red"],
    ]);
  });
}
