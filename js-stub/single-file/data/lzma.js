// Decodes raw LZMA with lc=3, lp=0 and pb=0, as the LZMA SDK's specification describes it.
//
// A page waits for this code before the engine has optimised anything. So every bit goes through one
// small function, `readTree`, which the engine soon compiles, and all state lies in typed arrays.

// Where each group of probabilities starts. The first four have one for each of the 12 states.
const IS_MATCH = 0;
const IS_REPEAT = 12;
const IS_OLDER_REPEAT = 24;
const IS_LONG_REPEAT = 60;
const MATCH_LENGTHS = 72;
const REPEAT_LENGTHS = 352;
const DISTANCE_SLOTS = 632;
/** Slots 4 to 13 have 32 probabilities each for their low bits, and all later slots share 32 more. */
const DISTANCE_LOW_BITS = 760;
const LITERALS = 1280;
const LITERALS_A_CONTEXT = 768;
/** In the states below this one, the last thing decoded was a literal. */
const AFTER_MATCH = 7;
const FIRST_SLOT_WITH_PLAIN_BITS = 14;

/* eslint-disable no-var -- Before it optimises, V8 checks at each use that a captured `let` is set. */
var probabilities = new Uint16Array(LITERALS + 8 * LITERALS_A_CONTEXT);
/** The range coder's range and code, as 32-bit patterns, and the place of the next input byte. */
var coder = new Int32Array(3);
/** @type {Uint8Array} */
var input;

/**
 * Reads bits, the highest first. Each has its own probability, which depends on the bits before it.
 * @param {number} tree Where the probabilities start. With -1 the bits are plain, and have none.
 * @param {number} count
 */
function readTree(tree, count) {
  let range = coder[0];
  let code = coder[1];
  let node = 1;
  for (let left = count; left--; ) {
    if (!(range >>> 24)) {
      range <<= 8;
      code = (code << 8) | input[coder[2]++];
    }
    if (tree < 0) {
      range >>>= 1;
      const isZero = (code - range) >> 31;
      code = (code - (range & ~isZero)) | 0;
      node += node + 1 + isZero;
      continue;
    }
    const place = tree + node - 1;
    const probability = probabilities[place];
    const bound = Math.imul(range >>> 11, probability);
    // These bits cannot be predicted, so a mask of all ones or all zeros is faster than a branch.
    const isOne = (+(code >>> 0 < bound >>> 0) - 1) | 0;
    code = (code - (bound & isOne)) | 0;
    range = (bound + ((range - bound - bound) & isOne)) | 0;
    probabilities[place] = probability - ((probability - (2017 & ~isOne)) >> 5);
    node += node - isOne;
  }
  coder[0] = range;
  coder[1] = code;
  return node - (1 << count);
}

/** @param {number} group */
function readLength(group) {
  if (!readTree(group, 1)) return 2 + readTree(group + 2, 3);
  return readTree(group + 1, 1) ? 18 + readTree(group + 18, 8) : 10 + readTree(group + 10, 3);
}

/** @param {number} length */
function readDistance(length) {
  const slot = readTree(DISTANCE_SLOTS + 64 * Math.min(length - 2, 3), 6);
  if (slot < 4) return slot + 1;
  let count = (slot >> 1) - 1;
  let distance = (2 | (slot & 1)) << count;
  if (slot >= FIRST_SLOT_WITH_PLAIN_BITS) {
    distance += readTree(-1, count - 4) << 4;
    count = 4;
  }
  // The low bits come lowest first.
  let reversed = readTree(DISTANCE_LOW_BITS + 32 * Math.min(slot, FIRST_SLOT_WITH_PLAIN_BITS), count);
  for (; count--; reversed >>= 1) distance += (reversed & 1) << count;
  return distance + 1;
}

/**
 * After a match, the byte that would have continued it predicts the literal, until a bit differs.
 * @param {number} tree
 * @param {number} predicted
 */
function readLiteralAfterMatch(tree, predicted) {
  let node = 1;
  for (let agrees = 256; node < 256; ) {
    const predictedOne = (predicted <<= 1) & agrees;
    const bit = readTree(tree + agrees + predictedOne + node - 1, 1);
    agrees &= bit ? predictedOne : ~predictedOne;
    node += node + bit;
  }
  return node;
}

/**
 * @param {Uint8Array} packed It has been checked, so it is trusted.
 * @param {number} size The length of what it holds.
 */
export function unpackLzma(packed, size) {
  input = packed;
  probabilities.fill(1024);
  coder.set([-1, (packed[1] << 24) | (packed[2] << 16) | (packed[3] << 8) | packed[4], 5]);
  const output = new Uint8Array(size);
  let state = 0;
  let distance = 1;
  const olderDistances = [1, 1, 1];
  for (let at = 0; at < size; ) {
    if (!readTree(IS_MATCH + state, 1)) {
      const tree = LITERALS + LITERALS_A_CONTEXT * (at && output[at - 1] >> 5);
      output[at] = state < AFTER_MATCH ? readTree(tree, 8) : readLiteralAfterMatch(tree, output[at - distance]);
      at++;
      state = state < 4 ? 0 : state - (state < 10 ? 3 : 6);
      continue;
    }
    const isRepeat = readTree(IS_REPEAT + state, 1);
    // A repeat names one of the last four distances, by a count in unary. A new one pushes out the oldest.
    let age = isRepeat ? 0 : 3;
    while (age < 3 && readTree(IS_OLDER_REPEAT + 12 * age + state, 1)) age++;
    const isLong = age || readTree(IS_LONG_REPEAT + state, 1);
    const length = isLong ? readLength(isRepeat ? REPEAT_LENGTHS : MATCH_LENGTHS) : 1;
    for (let older = 0; older < age; older++) {
      const next = olderDistances[older];
      olderDistances[older] = distance;
      distance = next;
    }
    if (!isRepeat) distance = readDistance(length);
    state = state < AFTER_MATCH ? AFTER_MATCH + isRepeat + +!isLong : 10 + isRepeat;
    for (const end = at + length; at < end; at++) output[at] = output[at - distance];
  }
  return output;
}
