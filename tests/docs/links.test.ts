import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { PROJECT } from "../support/folders.js";

const PAGES = ["", "docs", "fixtures"].flatMap((folder) =>
  fs.readdirSync(path.join(PROJECT, folder)).flatMap((name) => (name.endsWith(".md") ? path.join(folder, name) : [])),
);

const proseOf = (file) => fs.readFileSync(file, "utf8").replace(/^```.*?^```$/gms, "");

/** As GitHub makes them from headings. */
const anchorsIn = (file) =>
  [...proseOf(file).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );

const LINKS = PAGES.flatMap((page) =>
  [...proseOf(path.join(PROJECT, page)).matchAll(/\]\((?!https?:)([^)]+)\)/g)].map(([, link]) => ({ page, link })),
);

test("every link and anchor in the docs leads somewhere", () => {
  const dead = LINKS.filter(({ page, link }) => {
    const [name, anchor] = link.split("#");
    const file = name === "" ? path.join(PROJECT, page) : path.join(PROJECT, page, "..", name);
    return !fs.existsSync(file) || (anchor !== undefined && !anchorsIn(file).includes(anchor));
  });
  expect([LINKS.length > 30, dead]).toEqual([true, []]);
});

test("the README lists every page", () => {
  const listed = LINKS.filter(({ page }) => page === "README.md").map(({ link }) => link);
  expect(listed).toEqual(expect.arrayContaining(PAGES.filter((page) => page.startsWith("docs/"))));
});

test("the README asks for the Node that package.json does", () => {
  const { engines } = JSON.parse(fs.readFileSync(path.join(PROJECT, "package.json"), "utf8"));
  expect(proseOf(path.join(PROJECT, "README.md"))).toContain(`Node ${engines.node.replace(">=", "")} or later`);
});
