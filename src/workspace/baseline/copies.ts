/**
 * The contents of a project's watched files, each stored once, and found by its hash.
 *
 * They lie in packs, because a file for each would need a sync for each. A pack is a line of `HASH:SIZE` words, and then
 * those contents one after another. It is never changed, and no list of files says which pack holds what. So packs can be
 * merged at any time: a crash leaves a content twice at worst.
 */

import { randomUUID } from "node:crypto";
import path from "node:path";
import { once } from "../../once.js";
import { hashOf, pathsIn, readPart, remove, statOf, unlessFailing } from "../disk.js";
import { replaceDurably } from "../durable.js";
import { readFirstLine } from "../history/record.js";
import { makePrivateFolder } from "../history/state.js";

/** No more than about this is held in memory. */
const FULL_PACK = 16 * 2 ** 20;
/** Packs below this size are merged, since each costs every call a look. */
const SMALL_PACK = 2 ** 20;
/** A pack is written anew once less than this share of it is needed. */
const WORTH_KEEPING = 3 / 4;

interface Place {
  pack: string;
  at: number;
  size: number;
}

export class Copies {
  private readonly unwritten = new Map<string, Buffer>();
  private unwrittenSize = 0;

  private readonly places = once(() => {
    const places = new Map<string, Place>();
    for (const pack of this.packs()) enter(places, pack);
    return places;
  });

  constructor(private readonly folder: string) {}

  has(hash: string): boolean {
    return this.unwritten.has(hash) || this.places().has(hash);
  }

  /** Undefined if it is missing or damaged. It is then forgotten, so that `add` takes it again. */
  read(hash: string): Buffer | undefined {
    const place = this.places().get(hash);
    const bytes = place && unlessFailing(() => readPart(place.pack, place.at, place.size));
    if (bytes && hashOf(bytes) === hash) return bytes;
    this.places().delete(hash);
    return this.unwritten.get(hash);
  }

  /** It is stored by the next `flush`, which is due once `isFull`. */
  add(hash: string, bytes: Buffer): void {
    if (this.has(hash)) return;
    this.unwritten.set(hash, bytes);
    this.unwrittenSize += bytes.length;
  }

  get isFull(): boolean {
    return this.unwrittenSize >= FULL_PACK;
  }

  /** Makes all that was added durable, and answers with the bytes that this took. */
  async flush(): Promise<number> {
    if (this.unwritten.size === 0) return 0;
    const index = Array.from(this.unwritten, ([hash, bytes]) => `${hash}:${bytes.length}`).join(" ");
    const bytes = Buffer.concat([Buffer.from(`${index}\n`), ...this.unwritten.values()]);
    const pack = path.join(this.folder, `${Date.now()}-${randomUUID().slice(-12)}.pack`);
    await makePrivateFolder(this.folder);
    await replaceDurably(pack, bytes);
    enter(this.places(), pack);
    this.unwritten.clear();
    this.unwrittenSize = 0;
    return bytes.length;
  }

  /** Frees the space of all other contents, as far as that is worth the writing. */
  async keepOnly(needed: Iterable<string>): Promise<void> {
    const kept = new Map(this.packs().map((pack) => [pack, { hashes: new Set<string>(), size: 0 }]));
    for (const hash of needed) {
      const place = this.places().get(hash);
      const part = place && kept.get(place.pack);
      if (!part) continue;
      part.hashes.add(hash);
      part.size += place.size;
    }
    const rewritten = [...kept].filter(
      ([pack, { size }]) => size < Math.max(SMALL_PACK, (statOf(pack)?.size ?? 0) * WORTH_KEEPING),
    );
    for (const hash of rewritten.flatMap(([, { hashes }]) => [...hashes])) {
      const bytes = this.read(hash);
      this.places().delete(hash);
      if (bytes) this.add(hash, bytes);
      if (this.isFull) await this.flush();
    }
    await this.flush();

    const gone = new Set(rewritten.map(([pack]) => pack));
    for (const [hash, { pack }] of this.places()) if (gone.has(pack)) this.places().delete(hash);
    const scraps = pathsIn(this.folder).filter((file) => !isPack(file));
    for (const file of [...gone, ...scraps]) remove(file);
  }

  /** Oldest first, so that a content which was damaged and copied again is found in its newer pack. */
  private packs(): string[] {
    return pathsIn(this.folder).filter(isPack).sort();
  }
}

const isPack = (file: string): boolean => file.endsWith(".pack");

/** Notes where each content of a pack lies. What a pack that was cut short has lost is left out. */
function enter(places: Map<string, Place>, pack: string): void {
  const [index = "", end] = [readFirstLine(pack), statOf(pack)?.size ?? 0];
  let at = index.length;
  for (const word of index.split(" ")) {
    const colon = word.indexOf(":");
    const size = Number(word.slice(colon + 1));
    if (at + size <= end) places.set(word.slice(0, colon), { pack, at, size });
    at += size;
  }
}
