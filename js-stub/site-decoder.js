// The site codec's decoder. docs/formats/site.md describes the format and its terms, and this file
// must decode exactly as crates/codec/src/payload/site/ does. A page is decoded before the
// JavaScript engine has optimised anything, so each step is kept short and every number is a small
// integer.

/**
 * The characters 120 to 127 in a stream stand for these digits, whose own characters cannot appear
 * in a script's string or in an attribute.
 */
const DISPLACED = [0, 10, 13, 27, 34, 38, 60, 92];
const RADIX = 120;
const CHECK_PRIME = 1727989;
const LEAST_STATE = 1 << 23;
/** The digits at a stream's end that serve only the check. */
const CHECK_DIGITS = 3;

// The numbers of the steps. A step from FIRST_GROUP on names a token that is already known.
const FOLLOW = 0;
const REPEAT = 1;
const STEM = 3;
const SPELL = 5;
const FIRST_GROUP = 10;
const HEX = 3;

// The numbers of the tables. GAPS and WEIGHTS have fixed contents. The three tables from FALLBACKS
// on code the symbols that a later table lacks.
const GAPS = 0;
const WEIGHTS = 1;
const FALLBACKS = 2;
const DISTANCES = 5;
const LENGTHS = 6;
const STEMS = 9;
const CUTS = 11;
const FOLLOWERS = 12;
const STEPS = 24;
const CHARACTERS = 84;
const FIRST_CHARACTERS = 341;
const TABLES = 346;

// A table has 2¹⁰ slots, which its symbols share by how likely they are. So `<< 10` finds a table's
// first slot, and `& 1023` picks one of its slots. These two numbers stay bare: the minifier would keep
// their names as variables, which are slower to read before the engine has optimised anything.
const SLOTS = 1024;
/** A slot's entry has two fields of 10 bits, with the symbol in the bits above them. */
const SYMBOL_SHIFT = 20;
/** A symbol that even its fallback table lacks is stored as this many plain bits. */
const PLAIN_BITS = 9;
/** Each of the two fixed tables has FIXED_SYMBOLS symbols, which share about FIXED_SLOTS slots. */
const FIXED_SYMBOLS = 32;
const FIXED_SLOTS = 1000;
/** A number below this is its own symbol. */
const SMALL_NUMBERS = 4;
/** Tokens with 2¹¹ followers or more share the last of the FOLLOWERS tables. */
const LAST_FOLLOWERS = 11;
/** The STEPS tables: a set for shared streams and one for pages, each with a row for each kind of token. */
const STEP_TABLES_A_SET = 30;
const STEP_TABLES_A_KIND = 6;

const SPACE = 32;
/** The bit in which a letter's two cases differ. */
const CASE_BIT = 32;
/** A byte is XORed with this to give its symbol, so that lower-case letters come first. */
const LETTERS_FIRST = 96;
/**
 * This bit is set in the kinds of token that are words. Two words in a row get a space between
 * them.
 */
const IS_WORD = 1;
/** The text's buffer grows by this factor. */
const GROWTH = 4;

/** Room that is kept free for a space and the longest token. */
const HEADROOM = 999;

/**
 * Turns a stream's characters into digits, and throws if the check digits do not agree.
 * @type {(stream: string) => Uint8Array}
 */
const toDigits = (stream) => {
  let check = 1;
  // This uses map(), because the engine would compile a loop twice while it runs, which takes
  // longer than all the decoding.
  const decoded = new TextEncoder().encode(stream).map((digit) => {
    if (digit >= RADIX) digit = DISPLACED[digit - RADIX];
    check = (check * RADIX + digit) % CHECK_PRIME;
    return digit;
  });
  if (check !== 0) throw Error("sxhc");
  return decoded;
};

// Until V8 has optimised a function, it checks at each use that a captured `let` or `const` is
// initialised. `var` avoids that check.
/* eslint-disable no-var */

/**
 * Makes a decoder that remembers every stream that it reads. Give it the shared streams in order,
 * and then the streams of one page. It returns each stream's text, and throws if the stream is
 * damaged.
 * @returns {(stream: string, inPage: number) => Uint8Array}
 */
export const createSiteDecoder = () => {
  /**
   * An entry for each slot of each table. From the high bits down, it holds the slot's symbol plus
   * one, the number of slots that this symbol does not own, and the symbol's first slot.
   */
  var slots = new Int32Array(TABLES << 10);
  /** The texts of all streams, end to end. */
  var text = new Uint8Array();
  var size = 0;
  // The history lists every token that was decoded, in order. A "place" is an index into it, and
  // `starts` holds the offset in the text for each place.
  var history = [0];
  var starts = [0];
  // For each token, where it is first spelt in the text and how long it is.
  var origins = [0];
  var lengths = [0];
  var kinds = [0];
  var uses = [0];
  /** @type {number[][]} for each token, the places in the history that follow it */
  var followers = [[]];
  /**
   * The known tokens, grouped by how often they have been used.
   * @type {number[][]}
   */
  var groups = [];
  /** @type {Uint8Array} */
  var digits;
  var position = 0;
  var state = 0;
  var places = followers[0];
  var distance = 0;
  var lastKind = 0;

  /** @type {(count: number) => number} */
  var readBits = (count) => {
    let next = state >> count;
    const value = state - (next << count);
    while (next < LEAST_STATE) next = next * RADIX + digits[position++];
    state = next;
    return value;
  };

  /** @type {(table: number) => number} */
  var readSymbol = (table) => {
    let next = state;
    const entry = slots[(table << 10) | (next & 1023)];
    next -= ((entry >> 10) & 1023) * (next >> 10) + (entry & 1023);
    while (next < LEAST_STATE) next = next * RADIX + digits[position++];
    state = next;
    if (entry >> SYMBOL_SHIFT) return (entry >> SYMBOL_SHIFT) - 1;
    return table < DISTANCES
      ? readBits(PLAIN_BITS)
      : readSymbol(FALLBACKS + +(table >= STEPS) + +(table >= CHARACTERS));
  };

  /** @type {(table: number) => number} */
  var readNumber = (table) => {
    const scale = readSymbol(table);
    // The symbol gives the number's two highest bits, and how many more follow.
    const extra = (scale >> 1) - 1;
    return scale < SMALL_NUMBERS ? scale : ((2 | (scale & 1)) << extra) + readBits(extra);
  };

  /** @type {(table: number) => void} */
  var readTable = (table) => {
    const base = table << 10;
    let used = 0;
    for (let symbol = 0, left = table < FALLBACKS ? FIXED_SYMBOLS : readSymbol(GAPS); left--; ) {
      symbol += table < FALLBACKS ? 1 : readSymbol(GAPS) + 1;
      const frequency =
        table < FALLBACKS ? ((FIXED_SLOTS - used) >> (1 + table * 2)) + 1 : (readSymbol(WEIGHTS) + 1) ** 2;
      slots.fill(
        (symbol << SYMBOL_SHIFT) | ((SLOTS - frequency) << 10) | used,
        base + used,
        base + (used += frequency),
      );
    }
    if (used) slots.fill((used << 10) | used, base + used, base + SLOTS);
  };

  /**
   * Appends a copy of earlier text, and returns the offset at which the copy starts. A space is put
   * first if the copy begins with a word that follows another word.
   * @type {(kind: number, from: number, count: number) => number}
   */
  var repeat = (kind, from, count) => {
    if (size + count + HEADROOM > text.length) {
      const smaller = text;
      (text = new Uint8Array(GROWTH * (size + count + HEADROOM))).set(smaller);
    }
    if (lastKind & kind & IS_WORD) text[size++] = SPACE;
    lastKind = kind;
    text.copyWithin(size, from, from + count);
    return (size += count) - count;
  };

  /** @type {(step: number, inPage: number) => number} */
  var readNewToken = (step, inPage) => {
    const stem = step < SPELL ? kinds.length - 1 - readNumber(STEMS + inPage) : 0;
    const kind = stem ? kinds[stem] : step - SPELL;
    const origin = repeat(kind, origins[stem], stem && lengths[stem] - readNumber(CUTS));
    const bytes = text;
    const isChained = kind !== HEX;
    let end = size;
    if (stem) bytes[origin] ^= (step - STEM) * CASE_BIT;
    let table = stem && isChained ? CHARACTERS + 1 + (bytes[end - 1] ^ LETTERS_FIRST) : FIRST_CHARACTERS + kind;
    for (let symbol; (symbol = readSymbol(table)); ) {
      bytes[end++] = (symbol - 1) ^ LETTERS_FIRST;
      if (isChained) table = CHARACTERS + symbol;
    }
    size = end;
    origins.push(origin);
    lengths.push(end - origin);
    followers.push([]);
    uses.push(0);
    return kinds.push(kind) - 1;
  };

  /** @type {(step: number) => number} */
  var readKnownToken = (step) => {
    const group = groups[step - FIRST_GROUP];
    // The place is in truncated binary: the first `short` places take one bit fewer than the rest.
    // `31 - Math.clz32(n)` is the base-2 logarithm of n, rounded down.
    const bits = 31 - Math.clz32(group.length);
    const short = (2 << bits) - group.length;
    let place = readBits(bits);
    if (place >= short) place += place - short + readBits(1);
    const token = group[place];
    group[place] = group[group.length - 1];
    group.pop();
    repeat(kinds[token], origins[token], lengths[token]);
    return token;
  };

  /**
   * Appends the tokens at the places from `source` to `last`, inclusive. Both places must already
   * be in the history.
   * @type {(source: number, last: number) => void}
   */
  var copy = (source, last) => {
    const from = starts[source];
    const shift = repeat(kinds[history[source]], from, starts[last] + lengths[history[last]] - from) - from;
    let latest = places;
    lastKind = kinds[history[last]];
    for (; source <= last; source++) {
      const token = history[source];
      latest.push(history.push(token) - 1);
      latest = followers[token];
      starts.push(starts[source] + shift);
    }
    places = latest;
  };

  /** @type {(step: number) => void} */
  var readCopy = (step) => {
    if (step === FOLLOW) {
      const table = FOLLOWERS + Math.min(31 - Math.clz32(places.length), LAST_FOLLOWERS);
      distance = history.length - places[places.length - 1 - readNumber(table)];
    } else if (step > REPEAT) {
      distance = readNumber(DISTANCES) + 1;
    }
    // A copy that overlaps its own output is made in rounds of at most `distance` tokens.
    for (let more = readNumber(LENGTHS + step); more >= 0; more -= distance) {
      const source = history.length - distance;
      copy(source, source + Math.min(more, distance - 1));
    }
  };

  /**
   * Decodes one step, and returns the offset of the tables for the next step.
   * @type {(table: number, inPage: number) => number}
   */
  var readStep = (table, inPage) => {
    const step = readSymbol(table + +!places.length);
    if (step < STEM) {
      readCopy(step);
      return lastKind * STEP_TABLES_A_KIND;
    }
    const isKnown = +(step >= FIRST_GROUP);
    const token = isKnown ? readKnownToken(step) : readNewToken(step, inPage);
    // The rank is the bit length of the token's count of uses. It is 0 for a token that a page has
    // just defined.
    const rank = 32 - Math.clz32(++uses[token]) - (inPage & ~isKnown);
    places.push(history.push(token) - 1);
    places = followers[token];
    starts.push(size - lengths[token]);
    (groups[rank * 2 + (lastKind & IS_WORD)] ||= []).push(token);
    // Each kind of token has three pairs of tables: for the step after a copy, after a new token,
    // and after a known token.
    return lastKind * STEP_TABLES_A_KIND + 2 + isKnown * 2;
  };

  return (stream, inPage) => {
    const first = history.length;
    let table = digits ? TABLES : 0;
    digits = toDigits(stream);
    position = state = 0;
    readBits(0);
    while (table < TABLES) readTable(table++);
    for (let context = 0; position < digits.length - CHECK_DIGITS || state > LEAST_STATE; ) {
      context = readStep(STEPS + inPage * STEP_TABLES_A_SET + context, inPage);
    }
    // A space that joins this stream to the last is there for copies, and is no part of its text.
    return text.subarray(starts[first] ?? size, size);
  };
};
