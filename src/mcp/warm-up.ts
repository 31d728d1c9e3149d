/** V8 optimises what runs thousands of times. Most of a server's code runs a few times a minute, so it needs a push. */

import fs from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import v8 from "node:v8";
import type { CallToolResult } from "@modelcontextprotocol/sdk/types.js";
import { diffHunks } from "../diff/hunks.js";
import { applyPatch } from "../operations/apply-patch.js";
import { Session } from "../operations/session.js";
import { formatPatch } from "../patch/format.js";
import type { FilePatch } from "../patch/model.js";
import { fromString } from "../text/encoding.js";
import { readSettings } from "../workspace/settings.js";
import { toolResult } from "./tools.js";

const DELAY_MS = 100;
const ROUNDS = 300;
/** This module lies two folders deep, both as source and in the bundle. */
const PACKAGE = path.join(import.meta.dirname, "../..");
const PAGES = ["LICENSE", "README.md", "SECURITY.md"];

/** Functions skip the interpreter, and gather type feedback from their first call. */
export function compileEarly(): void {
  for (const flag of ["--always-sparkplug", "--no-lazy-feedback-allocation"]) v8.setFlagsFromString(flag);
}

/** A client is idle after it connects, so that is when the server rehearses, a little at a time. */
export async function warmUp(stateDir: string | undefined): Promise<void> {
  await sleep(DELAY_MS, undefined, { ref: false });
  // An eighth of the usual wait before optimising. Later Nodes have a middle tier instead, and no such flag.
  if (process.version.startsWith("v20.")) v8.setFlagsFromString("--interrupt-budget=8000");
  const rehearse = rehearsal(stateDir);
  for (let round = 0; round < ROUNDS; round++) {
    await rehearse();
    await sleep(1, undefined, { ref: false });
  }
}

/** A dry run on the package's own pages, in a read-only session. Made-up files would train V8 for the wrong branches. */
export function rehearsal(stateDir: string | undefined): () => Promise<CallToolResult> {
  const session = new Session(readSettings({ roots: [PACKAGE], stateDir, readOnly: true }));
  const patch = formatPatch({ files: PAGES.map(someEdits) });
  return async () => toolResult(await applyPatch.perform(session, { patch, dry_run: true }));
}

function someEdits(page: string): FilePatch {
  const text = fs.readFileSync(path.join(PACKAGE, page), "utf8");
  const edited = text.split("\n").map((line, i) => (i % 10 === 5 ? `  const value = compute(${i});` : line));
  const hunks = diffHunks(fromString(text), fromString(edited.join("\n")));
  return { operation: "modify", source: page, target: page, hunks };
}
