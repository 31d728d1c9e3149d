/** Keys, tokens and passwords in added lines. */

import type { Hunk } from "../patch/model.js";

const TOKENS = [
  /\b(?:AKIA|ASIA)[0-9A-Z]{16}\b/,
  /\b(?:gh[pousr]_|github_pat_|glpat-|npm_|hf_)[\w-]{20}/,
  /\bxox[abprs]-[\w-]{10}/,
  /\b(?:sk-(?=[\w-]{0,60}\d)|[sr]k_live_)[\w-]{20}/,
  /\bAIza[\w-]{35}/,
  /\beyJ[\w-]{10,500}\.eyJ[\w-]{10,2000}\.[\w-]{10}/,
  /\bBearer (?=[\w.~+/-]{0,60}\d)[\w.~+/-]{24}/,
];
const FORMATS: [string, RegExp][] = [
  ["a private key", /-----BEGIN [A-Z ]{0,20}PRIVATE KEY(?: BLOCK)?-----/],
  ["a token", new RegExp(TOKENS.map((token) => token.source).join("|"))],
];

const SHORTEST = 11;
const IN_URL = /:\/\/[^\s:/@]{1,100}:([^\s@/]{4,100})@/;
const ASSIGNED =
  /(passw(?:or)?d|passphrase|secret(?:[_-]?(?:access[_-]?)?key)?|api[_-]?key|token)["']?\s{0,4}(?::=|=>|[:=])\s{0,4}(?:["']([^"'\s]{6,200})["']|([^\s"'(),;.[\]]{6,200})$)/i;
/** References and stand-ins, which give nothing away. */
const HARMLESS = /^[$<{%]|^(.)\1+$|example|placeholder|change[_-]?me|your[_-]|redacted|^(?:password|secret)$/i;

/** The kinds of secret that the hunks add. */
export function secretsIn(hunks: Hunk[]): string[] {
  const kinds = new Set<string>();
  for (const { lines } of hunks) {
    for (const { kind, text } of lines) {
      const secret = kind === "add" && secretIn(text);
      if (secret) kinds.add(secret);
    }
  }
  return [...kinds];
}

/** The kind of secret that a line seems to hold, as in "a token". */
export function secretIn(line: string): string | undefined {
  if (line.length < SHORTEST) return undefined;
  const known = FORMATS.find(([, format]) => format.test(line));
  if (known) return known[0];
  const inUrl = IN_URL.exec(line)?.[1];
  if (inUrl && !HARMLESS.test(inUrl)) return "a password";

  const [, name = "", quoted, bare] = ASSIGNED.exec(line) ?? [];
  const value = quoted ?? bare;
  if (value === undefined || HARMLESS.test(value)) return undefined;
  // Without quotes, or for a "token", a plain word is more likely a name in the program than a secret.
  const looksRandom = /\d/.test(value) && /[a-z]/i.test(value);
  if (/^pass/i.test(name)) return quoted || looksRandom ? "a password" : undefined;
  return looksRandom && value.length >= 12 ? "a token" : undefined;
}
