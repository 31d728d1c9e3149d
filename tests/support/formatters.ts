import { PositionEncoding, Workspace } from "@astral-sh/ruff-wasm-nodejs";
import * as prettier from "prettier";

/** Formats Python with ruff, and anything else with prettier. `style` holds that formatter's own settings. */
export async function format(name, source, style = {}) {
  if (!name.endsWith(".py")) return prettier.format(source, { ...style, filepath: name });
  const ruff = new Workspace(style, PositionEncoding.Utf16);
  try {
    return ruff.format(source);
  } finally {
    ruff.free();
  }
}

/** One text for all layouts of a program. It also forgets the line breaks that a formatter takes from its input. */
export async function canonical(name, source) {
  const style = name.endsWith(".py") ? { format: { "skip-magic-trailing-comma": true } } : { objectWrap: "collapse" };
  return (await format(name, source, style)).replace(/[\r\n]+/g, "\n");
}
