// `Blocks` goes by looks and a parser by grammar. On this project's own source, the two must agree.
import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { outlineOf } from "../../src/review/outline.js";
import { Parsers } from "../../src/review/parsers.js";
import { Blocks } from "../../src/structure/blocks.js";
import { isComment } from "../../src/structure/openers.js";
import { isBlank, Lines } from "../../src/text/lines.js";
import { PROJECT } from "../support/folders.js";

/** A type alias or an arrow function may be one long expression, which opens no block. */
const hasBlock = ({ start, end, signature }) => end > start && !/^(?:export )?type |=>$/.test(signature);

test("every class, function and method has its name and its lines", async () => {
  const parsers = new Parsers();
  const names = fs
    .readdirSync(path.join(PROJECT, "src"), { recursive: true })
    .filter((name) => /(?<!\.d)\.[jt]s$/.test(name));
  const [parsed, seen] = [[], []];
  for (const file of names) {
    const lines = new Lines(fs.readFileSync(path.join(PROJECT, "src", file)));
    const blocks = new Blocks(lines, file);
    for (const { name, start, end } of (await outlineOf(parsers, file, lines)).filter(hasBlock)) {
      let last = blocks.rangeAt(start - 1).end;
      while (isBlank(lines.at(last - 1)) || isComment(lines.at(last - 1))) last--;
      // A method whose name is a string gets a name in another form.
      const isQuoted = name.startsWith('"') && blocks.nameAt(start - 1)?.includes(name);
      parsed.push(`${file}:${start}-${end} ${name}`);
      seen.push(`${file}:${start}-${last} ${isQuoted ? name : blocks.nameAt(start - 1)}`);
    }
  }
  expect(parsed.length).toBeGreaterThan(1000);
  expect(seen.filter((each, i) => each !== parsed[i])).toEqual(parsed.filter((each, i) => each !== seen[i]));
});
