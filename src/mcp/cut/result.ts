/**
 * Cuts a result down to what a model should be asked to read. The command and the library get it whole.
 * Each long text has a budget of its own, and all the rest shares one.
 */

import { isRecord } from "../../text/json.js";
import { fitLists, recordsIn } from "./lists.js";
import { type Fields, shorten } from "./size.js";
import { cutTexts, TEXT_FIELDS } from "./texts.js";

/** The promise is 10 kB. The slack is for the fields that count what was left out. */
const RESULT_BUDGET = 9600;
const FIELD_BUDGET = 1200;
const MESSAGE_BUDGET = 600;

export function cutToSize(whole: Fields, maxTextSize: number, brief = false): Fields {
  const result = cutTexts(withShortFields(whole), maxTextSize, brief);
  return withTextsOf(result, fitLists(withoutTexts(result), RESULT_BUDGET));
}

function withShortFields(result: Fields): Fields {
  const short = { ...result };
  for (const [name, value] of Object.entries(result)) {
    if (typeof value !== "string" || TEXT_FIELDS.includes(name)) continue;
    short[name] =
      name === "message" ? shorten(value, MESSAGE_BUDGET).replace(/\s*[\r\n]\s*/g, " ") : shorten(value, FIELD_BUDGET);
  }
  return short;
}

function withoutTexts(result: Fields): Fields {
  const rest = { ...result };
  for (const name of TEXT_FIELDS) if (name in rest) rest[name] = undefined;
  if (isRecord(rest.offer)) rest.offer = withoutTexts(rest.offer);
  if (Array.isArray(rest.files))
    rest.files = recordsIn(rest.files).map((file) => ("text" in file ? { ...file, text: undefined } : file));
  return rest;
}

function withTextsOf(result: Fields, fitted: Fields): Fields {
  const joined = { ...fitted };
  for (const name of TEXT_FIELDS) if (name in result) joined[name] = result[name];
  if (isRecord(result.offer) && isRecord(fitted.offer)) joined.offer = withTextsOf(result.offer, fitted.offer);
  if (Array.isArray(fitted.files)) {
    const files = recordsIn(result.files);
    joined.files = recordsIn(fitted.files).map((file, i) =>
      "text" in file ? { ...file, text: files[i]?.text } : file,
    );
  }
  return joined;
}
