/** The changes of the history that a view sums up: who made each and why, its files, and how to take it back. */

import type { NamedStep } from "../compare/file-history.js";
import { authorOf, badgesOf, type HistoryEntry } from "../compare/history-entry.js";
import { append } from "../text/lists.js";
import { clip } from "../text/phrases.js";
import { OUTSIDE } from "../workspace/history/record.js";
import { showUndo, type Undone } from "./commands.js";
import { counted, grouped, type Html, type HtmlPart, html, showPath } from "./html.js";

const MOST_CHANGES = 500;
/** A change's other files are folded. */
const FEW_FILES = 8;
/** Beside a hunk, only this much of a change's reason is repeated. */
const SHORT_REASON = 80;

/** Where the commands of a page are to be run. */
export interface CommandPlace {
  /** The name of the folder, unless the flags have its path. */
  folder?: string;
  flags: string[];
}

/** The changes of one view. Its files are linked to them first, and then their list is rendered. */
export class Changes {
  private readonly byId: Map<string, HistoryEntry>;
  private readonly listed: Set<HistoryEntry>;
  /** For each change, the card that shows each of its files, by the name that the file had then. */
  private readonly cards = new Map<string, Map<string, string>>();

  /** `entries` are newest first. */
  constructor(
    private readonly entries: HistoryEntry[],
    private readonly place: CommandPlace = { flags: [] },
  ) {
    this.byId = new Map(entries.map((entry) => [entry.change_id, entry]));
    this.listed = new Set(entries.slice(0, MOST_CHANGES));
  }

  get(id: string): HistoryEntry | undefined {
    return this.byId.get(id);
  }

  /** Notes that what these steps did is shown in the card with this id. */
  link(steps: NamedStep[], card: string): void {
    for (const { record, name, formerName = name } of steps) {
      const cards = this.cards.get(record.id) ?? new Map<string, string>();
      this.cards.set(record.id, cards.set(formerName, cards.get(formerName) ?? card).set(name, card));
    }
  }

  /** Who made a change and why, in one line that leads to its row. */
  showBriefly(entry: HistoryEntry): Html {
    const reason = entry.description ?? entry.prompt ?? entry.command;
    const words = html`<b><bdi>${authorOf(entry)}</bdi></b> ${reason ? html`<bdi>${clip(reason.replace(/\s+/g, " "), SHORT_REASON)}</bdi>` : entry.change_id}`;
    return html`${this.listed.has(entry) ? html`<a href="#change-${entry.change_id}">${words}</a>` : words}${showBadges(entry)}`;
  }

  showUndo(undone: Undone): Html {
    return showUndo(undone, this.place.flags);
  }

  /** The list, grouped by turn. */
  show(): HtmlPart {
    const groups = new Map<string, HistoryEntry[]>();
    for (const entry of this.listed) append(groups, entry.turn ?? `change ${entry.change_id}`, [entry]);
    const items = [...groups.values()].map((group) => this.showGroup(group));
    const unlisted = this.entries.length - this.listed.size;
    const more = unlisted > 0 && html`<li>and ${counted(unlisted, "older change")}</li>`;
    const { folder } = this.place;
    const where = folder && html` Run it in the folder <bdi>${folder}</bdi>.`;
    return (
      items.length > 0 &&
      html`<section class="changes"><h2>${this.entries.length > 1 ? "Changes, newest first" : "Change"}</h2>
<p>Each command takes back what it stands beside.${where} The page itself changes nothing.</p><ul>${items}${more}</ul></section>`
    );
  }

  /** The changes of one turn below its prompt, or a change that is in none. */
  private showGroup(group: HistoryEntry[]): HtmlPart {
    const rows = group.map((entry) => this.showRow(entry));
    const turn = group[0]?.turn;
    if (turn === undefined) return rows;
    const prompt = group.find((entry) => entry.prompt)?.prompt;
    const undo = !group.every(({ reverted }) => reverted) && this.showUndo({ turn });
    return html`<li class="turn"><div class="head"><h3><span>Turn</span> ${prompt && html`<q><bdi>${prompt}</bdi></q>`}</h3>${undo}</div><ul>${rows}</ul></li>`;
  }

  private showRow(entry: HistoryEntry): Html {
    const { change_id, time, tool, branch, description, command, guesses = [] } = entry;
    const lines = description?.split(/\r?\n/).map((line, i) => [i > 0 && html`<br>`, html`<bdi>${line}</bdi>`]);
    const facts = [authorOf(entry) !== tool && tool !== OUTSIDE && tool, branch && `on ${branch}`];
    const undo = entry.reverted ? html`<code>${change_id}</code>` : this.showUndo({ change: change_id });
    return html`<li id="change-${change_id}"><div class="head"><p><b><bdi>${authorOf(entry)}</bdi></b> ${lines}${showBadges(entry)}</p>${undo}</div>${[
      command && html`<p><code>$ <bdi>${command}</bdi></code></p>`,
      guesses.map((guess) => html`<p class="guess"><b class="kind">guess</b> ${guess}</p>`),
    ]}<div class="facts">${showTime(time)}${facts.map((fact) => fact && html` · <bdi>${fact}</bdi>`)} · ${this.showFiles(entry)}</div></li>\n`;
  }

  /** A file has no link if the view lacks it, as when a later change took its edit back. */
  private showFiles({ change_id, files }: HistoryEntry): HtmlPart {
    const links = files.map((name) => {
      const card = this.cards.get(change_id)?.get(name);
      return card ? html`<a href="#${card}">${showPath(name)}</a> ` : html`${showPath(name)} `;
    });
    const rest = links.slice(FEW_FILES);
    const more = html`<details><summary>${grouped(rest.length)} more</summary>${rest}</details>`;
    return [links.slice(0, FEW_FILES), rest.length > 0 && more];
  }
}

const showBadges = (entry: HistoryEntry): Html[] => badgesOf(entry).map((badge) => html` <b class="kind">${badge}</b>`);

/** A time in the zone in which the page is written. The page's script puts it in the reader's. */
function showTime(time: string, hasZone = false): Html {
  const options = { year: "numeric", month: "2-digit", day: "2-digit", hour: "2-digit", minute: "2-digit" } as const;
  const text = new Date(time).toLocaleString("sv-SE", {
    ...options,
    timeZoneName: hasZone ? "shortOffset" : undefined,
  });
  return html`<time datetime="${time}"${hasZone && html` data-zone`}>${text}</time>`;
}

/** From the oldest of some changes to the newest, which comes first. */
export function showPeriod(entries: HistoryEntry[]): HtmlPart {
  const [first, last] = [entries.at(-1)?.time, entries[0]?.time];
  if (first === undefined || last === undefined) return undefined;
  const isOneMinute = first.slice(0, 16) === last.slice(0, 16);
  return [!isOneMinute && [showTime(first), " to "], showTime(last, true)];
}
