// Notes for the next page in this tab. Where storage is forbidden or full, there are none.

const PREFIX = "sxhc ";

/**
 * @param {string} key
 * @param {string | undefined} value `undefined` forgets it.
 */
export function remember(key, value) {
  try {
    if (value === undefined) sessionStorage.removeItem(PREFIX + key);
    else sessionStorage.setItem(PREFIX + key, value);
  } catch {
    // Without the note, the next page only loses its referrer or its scroll position.
  }
}

/** @param {string} key */
export function recall(key) {
  try {
    return sessionStorage.getItem(PREFIX + key) ?? undefined;
  } catch {
    return undefined;
  }
}
