// The site codec's decoder. docs/formats/site.md describes the format, and crates/codec/src/payload/site/ is
// this file's twin. A page is decoded before the engine has optimised anything, so each step is
// kept short and every number is a small integer.

/** Stream characters 120 to 127 stand for these, which scripts and attributes cannot carry. */
const DISPLACED = [0, 10, 13, 27, 34, 38, 60, 92];
const RADIX = 120;
const CHECK_PRIME = 1727989;
const LEAST_STATE = 1 << 23;
/** The digits at a stream's end that serve only the check. */
const CHECK_DIGITS = 3;

// Steps. Those from FIRST_GROUP on name a token of the vocabulary.
const FOLLOW = 0;
const REPEAT = 1;
const STEM = 3;
const SPELL = 5;
const FIRST_GROUP = 10;
const HEX = 3;

// Tables. The first two have fixed contents, and the next three catch the others' escapes.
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
/** A slot's entry has two fields of 10 bits, and above them its symbol. */
const SYMBOL_SHIFT = 20;
/** The bits of a symbol that no table has. */
const PLAIN_BITS = 9;
/** Each of the two fixed tables has so many symbols, which share about so many slots. */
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
/** Set in the kinds of token that are words. Two words in a row get a space between them. */
const IS_WORD = 1;
/** The text's buffer grows by this factor. */
const GROWTH = 4;

/** Room that is kept free for a space and the longest token. */
const HEADROOM = 999;

/** @type {(stream: string) => Uint8Array} throws unless the check digits agree */
const toDigits = (stream) => {
  let check = 1;
  // A loop here would be compiled twice while it runs, at more cost than all the decoding.
  const decoded = new TextEncoder().encode(stream).map((digit) => {
    if (digit >= RADIX) digit = DISPLACED[digit - RADIX];
    check = (check * RADIX + digit) % CHECK_PRIME;
    return digit;
  });
  if (check !== 0) throw Error("sxhc");
  return decoded;
};

// Before it optimises, V8 checks at each use that a captured `let` or `const` is set. `var` spares that.
/* eslint-disable no-var */

/**
 * Makes a decoder that keeps what each stream teaches it: give it the shared streams in order,
 * then one page's. It returns a stream's text, and throws if it is damaged.
 * @returns {(stream: string, inPage: number) => Uint8Array}
 */
export const createSiteDecoder = () => {
  /** For each table and slot: the symbol plus one, the slots that it lacks, and its first slot. */
  var slots = new Int32Array(TABLES << 10);
  /** The texts of all streams, end to end. */
  var text = new Uint8Array();
  var size = 0;
  // For each place, its token and where that starts in the text.
  var history = [0];
  var starts = [0];
  // For each token, where it is first spelt in the text and how long it is.
  var origins = [0];
  var lengths = [0];
  var kinds = [0];
  var uses = [0];
  /** @type {number[][]} for each token, the places in the history that follow it */
  var followers = [[]];
  /** @type {number[][]} the tokens, by how often they were named */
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
   * Appends text that is already there, after a space if its first token calls for one.
   * @type {(kind: number, from: number, count: number) => number} gives where it starts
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

  /** @type {(source: number, last: number) => void} both are places before the end */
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
    // A copy that overlaps itself goes in rounds.
    for (let more = readNumber(LENGTHS + step); more >= 0; more -= distance) {
      const source = history.length - distance;
      copy(source, source + Math.min(more, distance - 1));
    }
  };

  /** @type {(table: number, inPage: number) => number} gives the context of the next step */
  var readStep = (table, inPage) => {
    const step = readSymbol(table + +!places.length);
    if (step < STEM) {
      readCopy(step);
      return lastKind * STEP_TABLES_A_KIND;
    }
    const isKnown = +(step >= FIRST_GROUP);
    const token = isKnown ? readKnownToken(step) : readNewToken(step, inPage);
    // The bit length of the token's count of uses, but 0 for one that a page has just spelt.
    const rank = 32 - Math.clz32(++uses[token]) - (inPage & ~isKnown);
    places.push(history.push(token) - 1);
    places = followers[token];
    starts.push(size - lengths[token]);
    (groups[rank * 2 + (lastKind & IS_WORD)] ||= []).push(token);
    // A row has a pair of tables for after a copy, one for after a new token and one for after a known one.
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
