// Decodes the .gshc format, which docs/formats/classic.md describes.

const FIRST_CODE = 14;
const SECOND_CODES = 113;

/**
 * Decodes a payload. The payload and the result both hold one byte in each character.
 * @type {(payload: string) => string}
 */
export const decodeClassic = (payload) => {
  const singles = payload.charCodeAt(1) - FIRST_CODE;
  const listStart = 3 + singles + payload.charCodeAt(2) - FIRST_CODE;
  const identifiers = payload.slice(3, listStart);
  const hasWords = payload[listStart] !== " ";
  const listEnd = hasWords ? payload.indexOf("  ", listStart) + 1 : listStart;
  const words = payload.slice(listStart, listEnd).split(" ");
  let body = "";
  for (let at = listEnd; ++at < payload.length; ) {
    const rank = identifiers.indexOf(payload[at]);
    if (rank < 0) body += payload[at];
    else if (rank < singles) body += words[rank];
    else body += words[singles + (rank - singles) * SECOND_CODES + payload.charCodeAt(++at) - FIRST_CODE];
  }
  return body;
};
