/** Adds items to the list that a map holds under `key`. */
export function append<Key, Item>(lists: Map<Key, Item[]>, key: Key, items: Item[]): void {
  const list = lists.get(key);
  if (list) for (const item of items) list.push(item);
  else if (items.length > 0) lists.set(key, [...items]);
}

/** The index of the first of the sorted `values` that is at least `wanted`. */
export function firstAtLeast<T extends number | string>(values: ArrayLike<T>, wanted: T): number {
  let [low, high] = [0, values.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((values[middle] ?? wanted) < wanted) low = middle + 1;
    else high = middle;
  }
  return low;
}
