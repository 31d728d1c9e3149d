/** Makes its answer at the first call, and keeps it. */
export function once<T>(make: () => T): () => T {
  let made: { answer: T } | undefined;
  return () => {
    made ??= { answer: make() };
    return made.answer;
  };
}

/** As `once`, with an answer for each key. */
export function memoize<Key, Value>(make: (key: Key) => Value): (key: Key) => Value {
  const made = new Map<Key, { answer: Value }>();
  return (key) => {
    const known = made.get(key) ?? { answer: make(key) };
    made.set(key, known);
    return known.answer;
  };
}
