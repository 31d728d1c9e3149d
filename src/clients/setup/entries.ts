/** Adds our entries to a client's settings, brings them up to date, and takes them out. All others stay. */

import { isRecord } from "../../text/json.js";
import { isOurHook } from "../plugin.js";
import type { Client } from "../table.js";
import { commandFields } from "./command-line.js";
import type { Recipe } from "./recipes.js";
import { type KeyPath, listAt, type SettingsFile, unusable, valueAt } from "./settings-file.js";

/** These say where the history is. A server that lacked them would keep another than the hooks and the command do. */
const STATE_VARIABLES = ["SUREPATCH_STATE_DIR", "XDG_STATE_HOME"];

/** The words that start the server as the settings have it now. There are none if they have no such entry. */
export function serverCommandIn(file: SettingsFile, { server }: Recipe): string[] {
  const words = [file.get([...server, "command"]), file.get([...server, "args"])].flat();
  return words.filter((word) => typeof word === "string");
}

/** Fields that the person has added to the entry stay. */
export function addServer(file: SettingsFile, recipe: Recipe, command: string[], allow: boolean): void {
  const { server, passedVariables } = recipe;
  const present = file.get(server);
  if (present !== undefined && serverCommandIn(file, recipe).length === 0) {
    throw unusable(file.name, `has an entry ${server.join(".")} that starts no program`, "Rename or delete that");
  }
  const defaults = Object.entries(recipe.defaults ?? {}).filter(([key]) => valueAt(present, [key]) === undefined);
  const fields = { ...recipe.launch(command), ...Object.fromEntries(defaults), ...(allow && recipe.allow?.fields) };
  for (const [key, value] of Object.entries(fields)) file.set([...server, key], value);
  if (passedVariables === undefined) return;
  const path = [...server, passedVariables];
  file.set(path, [...new Set([...listAt(file, path), ...STATE_VARIABLES])]);
}

/** An entry that starts no program leads to a server over HTTP, which the person set up. */
export function removeServer(file: SettingsFile, recipe: Recipe): void {
  if (serverCommandIn(file, recipe).length > 0) file.remove(recipe.server);
}

/** A hook of ours that is there already keeps its place, since Codex knows the trusted ones by their positions. */
export function addHooks(file: SettingsFile, { events }: Client, { hooks }: Recipe, command: string[]): void {
  if (!hooks) return;
  const shell = process.platform === "win32" ? hooks.windowsShell : "sh";
  const hook = { type: "command", ...commandFields(command, shell), ...hooks.fields };
  if (hooks.blocksOnFailure && shell === "sh") hook.command += " || exit 1";
  for (const [event, moment] of Object.entries(events)) {
    const groups = ["hooks", event];
    const [first, ...repeats] = ourHooksIn(file, event);
    for (const path of repeats.reverse()) removeHook(file, path);
    if (first) file.set(first, hook);
    else file.set([...groups, listAt(file, groups).length], { ...hooks.group?.[moment], hooks: [hook] });
  }
}

export function removeHooks(file: SettingsFile): void {
  const events = file.get(["hooks"]);
  for (const event of isRecord(events) ? Object.keys(events) : []) {
    for (const path of ourHooksIn(file, event).reverse()) removeHook(file, path);
  }
}

/** Each event has a list of groups, and each group a list of hooks: `hooks.Stop[0].hooks[0]`. */
function ourHooksIn(file: SettingsFile, event: string): KeyPath[] {
  const groups = file.get(["hooks", event]);
  return (Array.isArray(groups) ? groups : []).flatMap((group: unknown, i) => {
    const hooks = valueAt(group, ["hooks"]);
    if (!Array.isArray(hooks)) return [];
    return hooks.flatMap((hook: unknown, j) => (isOurHook(hook) ? [["hooks", event, i, "hooks", j]] : []));
  });
}

/** A group goes with its last hook. */
function removeHook(file: SettingsFile, path: KeyPath): void {
  const isAlone = listAt(file, path.slice(0, -1)).length === 1;
  file.remove(isAlone ? path.slice(0, -2) : path);
}

export function addPermission(file: SettingsFile, { allow }: Recipe): void {
  if (!allow?.rule) return;
  const { list, text } = allow.rule;
  const rules = listAt(file, list);
  if (!rules.includes(text)) file.set([...list, rules.length], text);
}

export function removePermission(file: SettingsFile, { allow }: Recipe): void {
  if (!allow?.rule) return;
  const index = listAt(file, allow.rule.list).indexOf(allow.rule.text);
  if (index >= 0) file.remove([...allow.rule.list, index]);
}

/** Whether the client would call our tools without asking. */
export function isAllowed(servers: SettingsFile, hooks: SettingsFile, { allow, server }: Recipe): boolean {
  const hasRule = !allow?.rule || listAt(hooks, allow.rule.list).includes(allow.rule.text);
  return (
    hasRule && Object.entries(allow?.fields ?? {}).every(([key, value]) => servers.get([...server, key]) === value)
  );
}
