// Claude Code installs a plugin by copying its whole folder. So the plugin gets a folder with only what it runs.
import fs from "node:fs";
import path from "node:path";

const PARTS = [".claude-plugin/plugin.json", "LICENSE", "dist/cli.cjs", "dist/with-server.cjs", "dist/hook"];
/** The build holds every package but those that the source loads on first use, in this way. */
const LOADED_LATE = /createRequire\(import\.meta\.url\)\(\s*"(?!node:)([^"]+)"/g;
/** What a package has for types, debuggers, browsers and readers. */
const NEVER_RUN = /\.(?:d\.[cm]?ts|map)$|[\\/](?:browser|README\.md|HISTORY\.md)$/;

const read = (file) => fs.readFileSync(file, "utf8");

/** The folders of these packages, and of all that they need. npm puts one below another only where versions clash. */
function withDependencies(names, above = ".") {
  return names.flatMap((name) => {
    const folder = [above, "."].map((each) => path.join(each, "node_modules", name)).find(fs.existsSync);
    const { dependencies = {} } = JSON.parse(read(path.join(folder, "package.json")));
    return [folder, ...withDependencies(Object.keys(dependencies), folder)];
  });
}

export function buildPlugin(target) {
  const sources = fs.readdirSync("src", { recursive: true }).filter((name) => name.endsWith(".ts"));
  const lateNames = sources.flatMap((name) =>
    [...read(path.join("src", name)).matchAll(LOADED_LATE)].map(([, found]) => found),
  );
  const languages = read("src/review/languages.ts");
  const isWanted = (file) => {
    const grammar = /tree-sitter-([\w-]+)\.wasm$/.exec(file)?.[1];
    return grammar ? languages.includes(`"${grammar}"`) : !NEVER_RUN.test(file);
  };
  fs.rmSync(target, { recursive: true, force: true });
  for (const part of new Set([...PARTS, ...withDependencies(lateNames)])) {
    fs.cpSync(part, path.join(target, part), { recursive: true, dereference: true, filter: isWanted });
  }
}
