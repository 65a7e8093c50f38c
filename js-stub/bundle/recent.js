// A cache of recently used values, so that two requests share one download and one decoding.

/**
 * @template Value
 * @param {number} mostBytes above this total, the least recently used values are dropped
 * @param {(value: Value) => number} sizeOf
 * @returns {(key: string, make: () => Promise<Value>) => Promise<Value>} gets a value, and calls
 *   `make` if it is not cached; a failure is not cached
 */
export const createRecent = (mostBytes, sizeOf) => {
  /** @type {Map<string, { value: Promise<Value>, size: number }>} in the order of their last use */
  const kept = new Map();
  let total = 0;

  const dropOldest = () => {
    for (const [key, { size }] of kept) {
      if (total <= mostBytes) break;
      // A value without a size is still being made, and must stay.
      if (size) kept.delete(key);
      total -= size;
    }
  };

  return (key, make) => {
    const known = kept.get(key);
    const slot = known ?? { value: make(), size: 0 };
    kept.delete(key);
    kept.set(key, slot);
    if (!known) {
      const count = (/** @type {Value} */ value) => {
        total += slot.size = sizeOf(value);
        dropOldest();
      };
      slot.value.then(count, () => kept.delete(key));
    }
    return slot.value;
  };
};
