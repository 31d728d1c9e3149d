/** Quick hashes, by which the history is searched. They are stored, so they must stay as they are. */

/** FNV-1a, in 32 bits, with a last mixing step so that sums of these hashes are as good as the hashes. */
export function hashText(text: string): number {
  let hash = 0x811c9dc5;
  for (let i = 0; i < text.length; i++) hash = Math.imul(hash ^ text.charCodeAt(i), 0x01000193);
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  return (hash ^ (hash >>> 13)) >>> 0;
}
