/** A summary below a hunk that has no right counts is read as part of it, and is then the likely reason why it fails. */

import type { Hunk } from "../../patch/model.js";
import { remarkAtEnd } from "../../patch/read/prose.js";
import type { Lines } from "../../text/lines.js";
import { quote } from "../../text/phrases.js";
import type { Miss } from "./hunk-report.js";

export function blamingRemark(failure: Miss, hunk: Hunk, file: Lines): Miss {
  const mayRunOn = !hunk.enveloped && failure.report.status === "not_found";
  const [first] = (mayRunOn && remarkAtEnd(hunk.lines)) || [];
  if (first === undefined || file.bytes.includes(first.replace(/^[-+]/, "").trim())) return failure;
  const opening = quote(first.toWellFormed());
  return {
    report: {
      ...failure.report,
      reason: `Its lines from ${opening} on look like a remark, but were read as part of it.`,
    },
    hint: [`If ${opening} starts a remark, leave that out, with its list. If not:`, failure.hint],
  };
}
