// Sees every step by which a process changes the disk. The product has no hook for this: `fs` itself is wrapped.
import fs from "node:fs";

const BY_PATH = [
  "renameSync",
  "linkSync",
  "unlinkSync",
  "unlink",
  "mkdirSync",
  "rmdirSync",
  "utimesSync",
  "writeFileSync",
];
const BY_DESCRIPTOR = ["writeSync", "fsyncSync", "fsync", "fchmodSync", "ftruncateSync"];
/** How many of the index's files a write touches depends on its random paths, and steps must count the same in each run. */
const INDEX = /[\\/]index(?:[\\/]\d+(?:\.[\w-]+\.new)?)?$/;

/** Calls `watch({ name, file, to })` before each step, which fails if that throws. Answers with the way to stop. */
export function trap(watch) {
  const onStep = (step) => INDEX.test(step.file) || watch(step);
  const originals = { ...fs };
  const open = new Map();
  fs.openSync = (file, flags, mode) => {
    if (typeof flags === "string" ? flags.startsWith("w") : flags & fs.constants.O_CREAT)
      onStep({ name: "create", file });
    const fd = originals.openSync(file, flags, mode);
    open.set(fd, file);
    return fd;
  };
  for (const name of [...BY_PATH, ...BY_DESCRIPTOR]) {
    fs[name] = (...args) => {
      const file = BY_PATH.includes(name) ? args[0] : open.get(args[0]);
      try {
        if (file)
          onStep({ name: name.replace("Sync", ""), file, to: /^(rename|link)/.test(name) ? args[1] : undefined });
      } catch (error) {
        if (name.endsWith("Sync")) throw error;
        return setImmediate(args.at(-1), error);
      }
      return originals[name](...args);
    };
  }
  return () => {
    for (const name of ["openSync", ...BY_PATH, ...BY_DESCRIPTOR]) fs[name] = originals[name];
  };
}

/** Runs `act` with the trap set. */
export async function watching(onStep, act) {
  const stop = trap(onStep);
  try {
    return await act();
  } finally {
    stop();
  }
}

export const systemError = (code) => Object.assign(new Error(`${code}: injected`), { code });
