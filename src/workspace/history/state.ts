import fs from "node:fs";
import path from "node:path";
import envPaths from "env-paths";
import { exists, namesIn } from "../disk.js";
import { syncFolders } from "../durable.js";

/** The version of every stored record. docs/transactions.md describes it. */
export const FORMAT_VERSION = 1;

export const CHANGE_ID = /^[0-9a-z]{12}$/;

/** The user's private folder of journals, locks and history. */
export class State {
  readonly folder: string;
  readonly locks: string;
  readonly journal: string;
  readonly history: string;
  readonly bases: string;
  readonly rescued: string;
  readonly ledger: string;

  constructor(given: string | undefined) {
    this.folder = path.resolve(given ?? (process.env.SUREPATCH_STATE_DIR || defaultFolder()));
    this.locks = path.join(this.folder, "locks");
    this.journal = path.join(this.folder, "journal");
    this.history = path.join(this.folder, "history");
    this.bases = path.join(this.folder, "bases");
    this.rescued = path.join(this.folder, "rescued");
    this.ledger = path.join(this.folder, "ledger.json");
  }

  recordOf(id: string): string {
    return path.join(this.history, `${id}.change`);
  }

  journalOf(id: string): string {
    return path.join(this.journal, `${id}.change`);
  }

  holds(id: string): boolean {
    return exists(this.recordOf(id));
  }

  /** Oldest first. */
  changeIds(): string[] {
    const ids = namesIn(this.history).map((name) => name.replace(/\.change$/, ""));
    return ids.filter((id) => CHANGE_ID.test(id)).sort();
  }

  async create(): Promise<void> {
    for (const folder of [this.locks, this.journal, this.history]) await makePrivateFolder(folder);
  }
}

export async function makePrivateFolder(folder: string): Promise<void> {
  if (exists(folder)) return;
  await makePrivateFolder(path.dirname(folder));
  fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
  await syncFolders([path.dirname(folder)]);
}

/** env-paths calls the XDG state folder `log`. Elsewhere, state belongs with the application's data. */
function defaultFolder(): string {
  const paths = envPaths("surepatch", { suffix: "" });
  return process.platform === "darwin" || process.platform === "win32" ? paths.data : paths.log;
}
