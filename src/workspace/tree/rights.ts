/** What the system lets this process do to a file. Node cannot ask for an ACL or a mount, so those are inferred. */

import fs from "node:fs";
import path from "node:path";
import { memoize, once } from "../../once.js";
import { readProc, statOf, succeeds } from "../disk.js";

const STICKY = 0o1000;
const SET_ID = 0o6000;

/** Made afresh for each call, since the user, the mounts and the umask can all change. */
export class Rights {
  private readonly user = process.geteuid?.();
  private readonly statOfFolder = memoize(statOf);
  private readonly mountPoints = once(readMountPoints);
  private readonly umask = once(readUmask);

  /** Whether names may be added to a folder and taken from it. */
  readonly mayChangeNamesIn = memoize(isWritable);

  /** A file with no write bit counts as read-only even for root, since someone meant it to be. */
  mayWrite(file: string, { mode, uid }: fs.Stats): boolean {
    return (mode & (uid === this.user ? 0o200 : 0o222)) !== 0 && isWritable(file);
  }

  /** In a sticky folder, such as /tmp, only a file's owner and the folder's may take its name away. */
  mayUnlinkFrom(folder: string, { uid }: fs.Stats): boolean {
    if (this.actsAs(uid)) return true;
    const stats = this.statOfFolder(folder);
    return !stats || !(stats.mode & STICKY) || stats.uid === this.user;
  }

  /** Whether the file itself is mounted at its path, as a container's often is. */
  private isMounted(file: string): boolean {
    return this.mountPoints().has(file);
  }

  /** Whether a new file, renamed over this one, would be refused or would change who may use it. */
  mustKeepFile(file: string, stats: fs.Stats): boolean {
    return !this.mayCreateAs(stats) || this.mayHaveAcl(stats) || this.isMounted(file);
  }

  /** Whether new content and `mode` can be written into the file itself. A hard link is never written through. */
  mayRewrite(stats: fs.Stats, mode: number): boolean {
    return stats.nlink === 1 && (this.actsAs(stats.uid) || (mode === (stats.mode & 0o7777) && !(mode & SET_ID)));
  }

  /** Why the file cannot be replaced, renamed or deleted, if it cannot. */
  whyFixed(file: string, stats: fs.Stats): string | undefined {
    if (this.isMounted(file)) return "is mounted at that path";
    return this.mayUnlinkFrom(path.dirname(file), stats) ? undefined : "belongs to another user, in a sticky folder";
  }

  private actsAs(uid: number): boolean {
    return this.user === undefined || this.user === 0 || this.user === uid;
  }

  private mayCreateAs({ uid, gid }: fs.Stats): boolean {
    return !this.user || (uid === this.user && (gid === process.getegid?.() || !!process.getgroups?.().includes(gid)));
  }

  /**
   * On Linux, the group bits of a file with an ACL are the most that any of its entries grants. So an ACL that grants
   * something shows as a group with more rights than others. With a umask of 002 every file has 664, which shows nothing.
   */
  private mayHaveAcl({ mode }: fs.Stats): boolean {
    const beyondOthers = mode & ~(mode << 3) & 0o070;
    if (beyondOthers === 0 || process.platform !== "linux") return false;
    return (beyondOthers & (0o040 | this.umask())) !== 0;
  }
}

const isWritable = (file: string): boolean => succeeds(() => fs.accessSync(file, fs.constants.W_OK));

/** process.umask() would clear the mask for an instant, under the other threads of the program. */
const readUmask = (): number =>
  Number.parseInt(/^Umask:\s*(\d+)/m.exec(readProc("self/status") ?? "")?.[1] ?? "022", 8);

function readMountPoints(): Set<string> {
  const unescaped = (name: string): string =>
    name.replace(/\\([0-7]{3})/g, (_, code: string) => String.fromCharCode(Number.parseInt(code, 8)));
  return new Set((readProc("self/mountinfo") ?? "").split("\n").map((line) => unescaped(line.split(" ", 5)[4] ?? "")));
}
