// How long the page of a large diff takes to write, and to open in Chromium.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { findBrowser, launch } from "../page/browsers.js";
import { lay, race, serve, timed, workload } from "./harness.js";

const FILES = 500;
const ROUNDS = 3;

/** Each file gets a hundred lines of diff: 11 hunks, each of a heading, a changed line and its context. */
function folders(extension) {
  const { before, after, patch } = workload(FILES, 110, 11, extension);
  const root = lay({});
  lay(before, path.join(root, "a"));
  lay(after, path.join(root, "b"));
  return { root, lines: patch.split("\n").length };
}

export async function benchPage() {
  const browser = findBrowser("chromium") ? await launch("chromium") : undefined;
  const rows = [];
  for (const extension of ["txt", "ts"]) {
    const { root, lines } = folders(extension);
    const file = path.join(root, "page.html");
    const writes = [];
    // A new server each time, as for a person who asks for one page.
    for (let round = 0; round < ROUNDS; round++) {
      fs.rmSync(file, { force: true });
      const server = await serve(root);
      const args = { original_file: "a", modified_file: "b", format: "html", output_file: "page.html" };
      const { ms, result } = await timed(() => server.call("generate_patch", args));
      assert.equal(result.changes.lines_added, FILES * 11);
      writes.push(ms);
      await server.close();
    }
    const open = async () => {
      const tab = await browser.newPage();
      await tab.goto(pathToFileURL(file).href);
      await tab.evaluate(() => new Promise((drawn) => requestAnimationFrame(() => setTimeout(drawn))));
      assert.equal(await tab.evaluate(() => document.querySelectorAll("ins").length), FILES * 11);
      await tab.close();
    };
    rows.push({
      work: `the page of ${FILES} .${extension} files, ${lines} lines of diff`,
      "written in ms": Math.round(writes.sort((a, b) => a - b)[ROUNDS >> 1]),
      "opened in ms": browser ? Math.round(await race(ROUNDS, [open])) : "no Chromium",
      MB: Number((fs.statSync(file).size / 1e6).toFixed(1)),
    });
  }
  await browser?.close();
  console.table(rows);
}
