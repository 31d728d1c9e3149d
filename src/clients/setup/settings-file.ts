/** A client's settings as a text that is edited in place, so that all else in it keeps its bytes. */

import { SurepatchError } from "../../errors.js";

/** The keys and indexes that lead to a setting, such as `["hooks", "Stop", 0]`. */
export type KeyPath = (string | number)[];

export interface SettingsFile {
  readonly name: string;
  readonly text: string;
  /** Undefined where there is no such setting. */
  get(path: KeyPath): unknown;
  /** Makes what is missing on the way. The text stays as it is if it has that value already. */
  set(path: KeyPath, value: unknown): void;
  /** Also removes whatever held nothing else. If that is the whole file, `text` is then empty. */
  remove(path: KeyPath): void;
}

/** The refusal of a file that cannot be edited safely. `problem` follows its name in a sentence. */
export const unusable = (name: string, problem: string, step = "Correct it"): SurepatchError =>
  new SurepatchError("malformed", [`${name} ${problem}.`, "Nothing was changed."], `${step}, and run setup again.`);

/** What lies at `path` in parsed settings. */
export function valueAt(settings: unknown, path: KeyPath): unknown {
  return path.reduce(
    (value, key) => (value && typeof value === "object" ? Reflect.get(value, key) : undefined),
    settings,
  );
}

/** The list at `path`. One that is missing is empty. */
export function listAt(file: SettingsFile, path: KeyPath): unknown[] {
  const list = file.get(path);
  if (list === undefined || Array.isArray(list)) return list ?? [];
  throw unusable(file.name, `has no list at ${path.join(".")}`);
}

export const newlineOf = (text: string): string => (text.includes("\r\n") ? "\r\n" : "\n");
