/**
 * Connects a client for this user, or disconnects it. The settings are edited in a draft, and committed as any patch
 * is: all of the files change or none, and each keeps its owner and its mode.
 */

import { isUtf8 } from "node:buffer";
import fs from "node:fs";
import path from "node:path";
import { type Pair, sideOf } from "../../diff/files.js";
import { execute } from "../../operations/execute.js";
import { Session } from "../../operations/session.js";
import { tallyOf } from "../../plan/plan.js";
import { exists, realPathOf, statOf, unlessMissing } from "../../workspace/disk.js";
import { readSettings } from "../../workspace/settings.js";
import type { Draft } from "../../workspace/tree/draft.js";
import { CLIENTS, type ClientName, type SettingsFiles } from "../table.js";
import * as entries from "./entries.js";
import { JsonFile } from "./json-file.js";
import PLUGIN from "./opencode-plugin.js?raw";
import { RECIPES, type Recipe } from "./recipes.js";
import { type SettingsFile, unusable } from "./settings-file.js";
import { TomlFile } from "./toml-file.js";

/** Claude Code keeps its projects' history beside its servers, so that file can be far past the usual limit. */
const LARGEST_SETTINGS = 256 * 2 ** 20;
/** Settings come to hold keys, so a new file is for its owner alone. */
const NEW_FILE_MODE = 0o600;

/** The words that start the server, and those that start the hook. */
interface Commands {
  server: string[];
  hook: string[];
}

interface SetupRequest {
  client: ClientName;
  /** `earlier` is the server's command as the settings have it now, so that its flags can be kept. */
  commandsFor(earlier: string[]): Commands;
  allow?: boolean;
  remove?: boolean;
  dryRun?: boolean;
  stateDir?: string;
}

export interface SetupReport {
  /** The files that change, by their absolute paths. */
  changes: Pair[];
  /** What the person must still do. */
  steps: string[];
}

export async function setUp(request: SetupRequest): Promise<SetupReport> {
  const { client, remove, dryRun, stateDir } = request;
  const names = settingsFilesOf(client);
  const roots = [...new Set([names.servers, names.hooks].map((name) => nearestFolder(realPathOf(name))))];
  // The guard flags are for the agent, and do not bind this write.
  const session = new Session(readSettings({ roots, stateDir, syntax: "off", maxFileSize: LARGEST_SETTINGS }));
  const context = { session, client: "cli", description: `setup ${client}${remove ? " --remove" : ""}` };
  let steps: string[] = [];
  const { plan } = await execute(context, "setup", { dry_run: dryRun }, (draft) => {
    steps = edit(draft, names, request);
    const footprint = draft.footprint();
    return { ...footprint, tally: tallyOf(footprint, draft.tree), warnings: [] };
  });
  const changes = plan.changes.map((each) => ({
    before: sideOf(each.path, each.before),
    after: sideOf(each.path, each.after),
  }));
  return { changes, steps };
}

/** opencode also reads `opencode.jsonc`. Where there is one it gets our entry, unless the other file has that. */
function settingsFilesOf(client: ClientName): SettingsFiles {
  const names = CLIENTS[client].settingsFiles(process.env);
  const withComments = `${names.servers}c`;
  if (client !== "opencode" || !exists(withComments)) return names;
  const hasEntry = unlessMissing(() => fs.readFileSync(names.servers, "utf8"))?.includes('"surepatch"');
  return hasEntry ? names : { ...names, servers: withComments };
}

const nearestFolder = (file: string): string =>
  statOf(path.dirname(file))?.isDirectory() ? path.dirname(file) : nearestFolder(path.dirname(file));

/** Makes the edits in `draft`, and answers with the steps that are left. */
function edit(draft: Draft, names: SettingsFiles, request: SetupRequest): string[] {
  const { client, allow = false, remove } = request;
  const recipe = RECIPES[client];
  const open = (name: string): SettingsFile =>
    name.endsWith(".toml")
      ? new TomlFile(name, readText(draft, name))
      : new JsonFile(name, readText(draft, name), recipe.dialect);
  const servers = open(names.servers);
  const hooks = recipe.hooks && names.hooks !== names.servers ? open(names.hooks) : servers;

  const commands = remove ? undefined : request.commandsFor(entries.serverCommandIn(servers, recipe));
  if (commands) {
    entries.addServer(servers, recipe, commands.server, allow);
    entries.addHooks(hooks, CLIENTS[client], recipe, commands.hook);
    if (allow) entries.addPermission(hooks, recipe);
  } else {
    entries.removeServer(servers, recipe);
    entries.removeHooks(hooks);
    entries.removePermission(hooks, recipe);
  }
  for (const { name, text } of [servers, hooks]) writeText(draft, name, text);
  if (!recipe.hooks) writePlugin(draft, names.hooks, commands?.hook);
  return commands ? stepsLeft(recipe, { servers, hooks }) : [];
}

function stepsLeft(recipe: Recipe, files: Record<keyof SettingsFiles, SettingsFile>): string[] {
  const obstacles = (recipe.obstacles ?? []).filter(({ file, path, value }) => files[file].get(path) === value);
  const asks = !entries.isAllowed(files.servers, files.hooks, recipe);
  return [
    ...(recipe.steps ?? []),
    ...obstacles.map(({ step }) => step),
    ...(asks ? ["Approve surepatch's tools when you are asked. Or run setup again with --allow."] : []),
  ];
}

/** Writes opencode's plugin for a command, or with none deletes it. Its first words tell it from a person's own. */
function writePlugin(draft: Draft, name: string, command: string[] | undefined): void {
  const present = readText(draft, name);
  const isOurs = present === "" || present.startsWith(PLUGIN.slice(0, PLUGIN.indexOf(".")));
  if (!isOurs && command) throw unusable(name, "was not written by setup", "Give it another name");
  const text = command ? PLUGIN.replace('["surepatch", "hook", "opencode"]', () => JSON.stringify(command)) : "";
  if (isOurs) writeText(draft, name, text);
}

/** People link their settings into a repository of dotfiles, so here a link is followed, and stays a link. */
const realFile = (draft: Draft, name: string): string => draft.tree.resolve(realPathOf(name));

/** A file that is missing is empty. */
function readText(draft: Draft, name: string): string {
  const bytes = draft.read(realFile(draft, name))?.bytes ?? Buffer.alloc(0);
  if (!isUtf8(bytes)) throw unusable(name, "is not in UTF-8", "Save it as UTF-8");
  return bytes.toString();
}

/** A file with nothing left in it is deleted, unless a link would then lead nowhere. */
function writeText(draft: Draft, name: string, text: string): void {
  if (text === readText(draft, name)) return;
  const file = realFile(draft, name);
  if (text === "" && !statOf(name)?.isSymbolicLink()) {
    draft.remove(file, path.dirname(file));
    return;
  }
  const { mode = NEW_FILE_MODE, owner } = draft.read(file) ?? {};
  const blank = /\.jsonc?$/.test(name) ? "{}\n" : "";
  draft.write(file, { bytes: Buffer.from(text || blank), mode, owner });
}
