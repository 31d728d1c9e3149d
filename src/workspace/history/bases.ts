/** A large file is stored whole once, as a base. Later changes store only how the file differs from it. */

import fs from "node:fs";
import path from "node:path";
import { encodeDelta } from "../../diff/delta.js";
import { hashOf, namesIn, statOf, unlessMissing } from "../disk.js";
import { writeWhole } from "../durable.js";
import { reread } from "../tree/tree.js";
import { makePrivateFolder, type State } from "./state.js";

const LARGE = 32 * 1024;
/** A file that has drifted by this share of its size gets a new base. */
const DRIFT = 1 / 8;

export interface Stored {
  bytes: Buffer;
  /** The base that `bytes` is a delta against, as a path below the bases folder. */
  base?: string;
  /** The size of a base that had to be written. */
  written?: number;
}

/** `time` is that of the change. A base is dated after every change that uses it, so pruning by age spares it. */
export async function storeAgainstBase(
  state: State,
  file: string,
  { bytes, hash }: { bytes: Buffer; hash: string },
  time: number,
): Promise<Stored> {
  if (bytes.length < LARGE) return { bytes };
  const key = hashOf(file);
  const folder = path.join(state.bases, key);
  const date = new Date(time + 1000);
  const ageOf = (name: string): number => statOf(path.join(folder, name))?.mtimeMs ?? 0;
  const [latest] = namesIn(folder)
    .filter((name) => !name.includes("."))
    .sort((a, b) => ageOf(b) - ageOf(a));

  const against = (base: string): Buffer | undefined => {
    fs.utimesSync(base, date, date);
    const stored = reread(base);
    return stored && encodeDelta(stored.bytes, bytes);
  };
  const delta = latest && unlessMissing(() => against(path.join(folder, latest)));
  if (delta && delta.length < bytes.length * DRIFT) return { bytes: delta, base: `${key}/${latest}` };

  await makePrivateFolder(folder);
  await writeWhole(path.join(folder, hash), bytes);
  fs.utimesSync(path.join(folder, hash), date, new Date(time + 1001));
  return { bytes: encodeDelta(bytes, bytes), base: `${key}/${hash}`, written: bytes.length };
}
