// Decodes ROLZ. docs/formats/rolz.md describes the format and its terms. This file must decode exactly
// as crates/codec/src/bundle/rolz/ does, whose model.rs names and explains the model's numbers.
//
// A page waits for this code before the engine has optimised anything. So every predicted bit goes
// through one small function, `readBits`, which the engine soon compiles. That function writes its
// numbers out, because the minifier would keep their names as variables, which are slower to read.

// The numbers of the topics, each multiplied by 4 to leave room for the number of a context.
const LITERAL = 0;
const IS_COPY = 4;
const NAMES_SOURCE = 8;
const SOURCE = 12;
const GOES_ON = 16;
const REST_OF_LENGTH = 20;

/** The text starts with this many zeros, so that its first bytes have a context too. */
const LEAD = 2;
/** A copy says after each of its bytes whether it goes on, until it has this many. */
const LONG_COPY = 32;

let odds = 9e-5;
const PROBABILITIES = new Int32Array(1201).map(() => 4096 - 4095 / (1 + (odds *= 65 / 64)));
const RATES = new Int32Array(64).map((_, uses) => (330 / (uses + 14)) << 6);

// Decoding never pauses, so all streams can share these variables.
const weights = new Int32Array((1 << 19) + 256);
const gains = new Int32Array(REST_OF_LENGTH + 1);
/** @type {Uint8Array} */
let input;
/** @type {number} */
let position;
/** @type {number} */
let state;

/** @type {(context: number, topic: number) => number} Gives the start of a context's row of weights. */
const rowOf = (context, topic) => Math.imul(32 * context + topic, 0x2c9277b5) >>> 13;

/** @type {(weight: number, error: number) => number} A weight's low six bits count its uses, up to 63. */
const learn = (weight, error) => (weight + error * RATES[weight & 63] + ((126 - (weight & 63)) >> 6)) | 0;

/**
 * Reads the answer to a question, highest bit first, and lets the model learn from each bit.
 * @type {(count: number, topic: number, first: number, second: number, third: number) => number}
 */
const readBits = (count, topic, first, second, third) => {
  // From here on, each context stands for the start of its row.
  first = rowOf(first, topic);
  second = rowOf(second, topic + 1);
  third = rowOf(third, topic + 2);
  const table = weights;
  let node = 1;
  let now = state;
  while (!(node >> count)) {
    while (!(now >> 22)) now = (now << 8) | input[position++];
    const one = table[first + node];
    const two = table[second + node];
    const three = table[third + node];
    const sum = (one + two + three) >> 17;
    const probability =
      PROBABILITIES[Math.max(0, Math.min(1200, 600 + sum + ((sum * (gains[topic] >> 16)) >> 10)))];
    // These bits are hard to foresee, so a mask of all ones or all zeros is faster than a branch.
    const isZero = ~((now & 4095) - probability) >> 31;
    const error = (~isZero & 4096) - probability;
    // Without its sign, the error is the number of slots that the other bit has.
    now = (now - (now >> 12) * ((error ^ isZero) - isZero) - (probability & isZero)) | 0;
    gains[topic] += (error * sum) >> 3;
    table[first + node] = learn(one, error);
    table[second + node] = learn(two, error);
    table[third + node] = learn(three, error);
    node += node + 1 + isZero;
  }
  state = now;
  return node - (1 << count);
};

/** @type {(topic: number, second: number, third: number) => number} */
const readNumber = (topic, second, third) => {
  let number = 1;
  for (let left = readBits(5, topic, 0, second, third); left--; ) {
    while (!(state >> 22)) state = (state << 8) | input[position++];
    // These bits are not predicted, so a one and a zero have 2048 slots each.
    number += number + ((~state >> 11) & 1);
    state = ((state >> 12) << 11) | (state & 2047);
  }
  return number;
};

/**
 * Reads the length of a copy as it makes the copy, and returns the place after the copy.
 * @type {(text: Uint8Array, at: number, distance: number, age: number) => number}
 */
const copy = (text, at, distance, age) => {
  for (let length = 1; length < LONG_COPY; length++) {
    const copied = (text[at] = text[at - distance]);
    const next = ++at - distance;
    const progress = (32 - Math.clz32(age)) * LONG_COPY + length;
    if (!readBits(1, GOES_ON, progress, (text[next] << 8) | copied, (copied << 8) | text[next - 2])) return at;
  }
  // The runtime's own block is decoded unchecked, and damage to that block must not hang the page.
  for (let left = readNumber(REST_OF_LENGTH, 0, 0); left-- && at < text.length; at++)
    text[at] = text[at - distance];
  return at;
};

/** @type {(sources: number[][], text: Uint8Array, start: number, end: number) => void} */
const addSources = (sources, text, start, end) => {
  for (; start < end; start++) sources[text[start - 1]].push(start);
};

/**
 * @param {Uint8Array} stream A damaged stream gives wrong bytes or an exception.
 * @param {number} length The length of the stream's text.
 */
export const unpackRolz = (stream, length) => {
  input = stream;
  position = state = 0;
  weights.fill(0);
  gains.fill(0);
  const text = new Uint8Array(LEAD + length);
  /** @type {number[][]} For each byte, the places so far that follow such a byte. */
  const sources = Array.from({ length: 256 }, () => []);
  /** The last two steps in two bits each: 0 is a literal, 1 a repeat, and 2 a copy that names its source. */
  let steps = 0;
  let distance = 1;
  for (let at = LEAD; at < text.length; ) {
    const start = at;
    const byte = text[at - 1];
    const pair = (byte << 8) | text[at - 2];
    const lastStep = steps & 3;
    const step =
      readBits(1, IS_COPY, steps, 4 * byte + lastStep, pair) &&
      (lastStep ? 2 : 1 + readBits(1, NAMES_SOURCE, steps, text[at - distance], pair));
    const places = sources[byte];
    const age = step > 1 ? readNumber(SOURCE, 32 - Math.clz32(places.length), byte) : 0;
    if (age) distance = at - places[places.length - age];
    if (step) at = copy(text, at, distance, age);
    else text[at++] = readBits(8, LITERAL, 0, byte, pair);
    steps = 4 * lastStep + step;
    addSources(sources, text, start, at);
  }
  return text.subarray(LEAD);
};
