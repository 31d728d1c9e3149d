import fs from "node:fs";
import path from "node:path";
import puppeteer from "puppeteer-core";

const BROWSERS = {
  chromium: {
    variable: "CHROMIUM",
    programs: ["chromium", "chromium-browser", "google-chrome"],
    // Its sandbox cannot start as root, which is how containers run.
    options: { browser: "chrome", args: ["--disable-quic", "--no-sandbox"] },
  },
  firefox: { variable: "FIREFOX", programs: ["firefox-esr", "firefox"], options: { browser: "firefox" } },
};

/** The program that CHROMIUM or FIREFOX names, or one on the PATH. */
export const findBrowser = (name) =>
  process.env[BROWSERS[name].variable] ??
  (process.env.PATH ?? "")
    .split(path.delimiter)
    .flatMap((folder) => BROWSERS[name].programs.map((program) => path.join(folder, program)))
    .find((file) => fs.existsSync(file));

export function launch(name) {
  const { variable, options } = BROWSERS[name];
  const executablePath = findBrowser(name);
  if (!executablePath) throw new Error(`${name} was not found. Install it, or set ${variable} to its path.`);
  return puppeteer.launch({ executablePath, ...options });
}
