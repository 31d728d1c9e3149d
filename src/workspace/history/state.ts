import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { exists, namesIn, statOf, succeeds, unlessFailing } from "../disk.js";
import { syncFolders } from "../durable.js";

/** The version of every stored record. docs/state.md describes it. */
export const FORMAT_VERSION = 1;

export const CHANGE_ID = /^[0-9a-z]{12}$/;

/** A private folder of journals, locks and history. */
export class StateFolder {
  readonly folder: string;
  readonly locks: string;
  readonly journal: string;
  readonly history: string;
  readonly index: string;
  readonly bases: string;
  readonly rescued: string;
  readonly ledger: string;
  readonly pruned: string;
  readonly projects: string;
  readonly hooks: string;

  constructor(
    folder: string,
    readonly kind: "named" | "default" | "temporary",
  ) {
    this.folder = path.resolve(folder);
    this.locks = path.join(this.folder, "locks");
    this.journal = path.join(this.folder, "journal");
    this.history = path.join(this.folder, "history");
    this.index = path.join(this.folder, "index");
    this.bases = path.join(this.folder, "bases");
    this.rescued = path.join(this.folder, "rescued");
    this.ledger = path.join(this.folder, "ledger.json");
    this.pruned = path.join(this.folder, "pruned.json");
    this.projects = path.join(this.folder, "projects");
    this.hooks = path.join(this.folder, "hooks");
  }

  recordOf(id: string): string {
    return path.join(this.history, `${id}.change`);
  }

  /** A journal is a `change` while it is its writer's, and `recovering` once another call has taken it over. */
  journalOf(id: string, stage: "change" | "recovering" | "copy" = "change"): string {
    return path.join(this.journal, `${id}.${stage}`);
  }

  holds(id: string): boolean {
    return exists(this.recordOf(id));
  }

  /** Oldest first. */
  changeIds(): string[] {
    const ids = namesIn(this.history).map((name) => name.replace(/\.change$/, ""));
    return ids.filter((id) => CHANGE_ID.test(id)).sort();
  }

  journals(): { id: string; file: string }[] {
    return namesIn(this.journal).flatMap((name) => {
      const id = /^(\w+)\.(?:change|recovering)$/.exec(name)?.[1];
      return id === undefined ? [] : { id, file: path.join(this.journal, name) };
    });
  }

  isReadable(): boolean {
    const canList = (folder: string): boolean =>
      !exists(folder) || succeeds(() => fs.accessSync(folder, fs.constants.R_OK));
    return unlessFailing(() => this.isTrusted() && [this.journal, this.history].every(canList)) === true;
  }

  async create(): Promise<void> {
    if (this.kind === "temporary") await makePrivateFolder(this.folder);
    if (!this.isTrusted()) throw Object.assign(new Error("it is not private to this user"), { code: "EACCES" });
    for (const folder of [this.locks, this.journal, this.history]) await makePrivateFolder(folder);
  }

  /** Anyone can make a temporary folder of our name, so that one must be ours alone. */
  private isTrusted(): boolean {
    if (this.kind !== "temporary" || !process.geteuid) return true;
    const stats = statOf(this.folder);
    return stats?.isDirectory() === true && stats.uid === process.geteuid() && (stats.mode & 0o077) === 0;
  }
}

/** The state folders to try, in order. One that the user named has no stand-in. */
export function stateFolders(given: string | undefined): StateFolder[] {
  const named = given ?? process.env.SUREPATCH_STATE_DIR;
  if (named) return [new StateFolder(named, "named")];
  const usual = defaultFolder();
  const temporary = new StateFolder(path.join(os.tmpdir(), `surepatch-${process.geteuid?.() ?? "state"}`), "temporary");
  return usual === undefined ? [temporary] : [new StateFolder(usual, "default"), temporary];
}

/** Makes a folder, and any that are missing above it, durably and for this user alone. */
export async function makePrivateFolder(folder: string): Promise<void> {
  if (exists(folder)) return;
  await makePrivateFolder(path.dirname(folder));
  fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
  await syncFolders([path.dirname(folder)]);
}

/** Undefined without a home. A relative one would put the state into whichever project is current. */
function defaultFolder(): string | undefined {
  const under = (folder: string | undefined, rest: string): string | undefined =>
    folder && path.isAbsolute(folder) ? path.join(folder, rest) : undefined;
  const home = unlessFailing(os.homedir);
  switch (process.platform) {
    case "darwin":
      return under(home, "Library/Application Support/surepatch");
    case "win32":
      return under(process.env.LOCALAPPDATA, "surepatch/Data") ?? under(home, "AppData/Local/surepatch/Data");
    default:
      return under(process.env.XDG_STATE_HOME, "surepatch") ?? under(home, ".local/state/surepatch");
  }
}
