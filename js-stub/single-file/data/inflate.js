// Deflate (RFC 1951), decoded at once. The browser's own DecompressionStream answers later, but a
// page must be written while the parser waits, and `importScripts` cannot wait either.

const END_OF_BLOCK = 256;
const CODE_LENGTH_ORDER = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];

/**
 * The smallest value and the number of extra bits of each length or distance symbol.
 * @param {number} count
 * @param {number} first The value of the first symbol.
 * @param {number} step How many symbols in a row have the same number of extra bits.
 */
function ranges(count, first, step) {
  const bases = new Uint16Array(count);
  const extraBits = new Uint8Array(count);
  for (let symbol = 0, base = first; symbol < count; base += 1 << extraBits[symbol++]) {
    bases[symbol] = base;
    extraBits[symbol] = Math.max(0, Math.floor(symbol / step) - 1);
  }
  return { bases, extraBits };
}

const DISTANCES = ranges(30, 1, 2);
const LENGTHS = ranges(29, 3, 4);
LENGTHS.bases[28] = 258;
LENGTHS.extraBits[28] = 0;

const damaged = () => new Error("its compressed data are damaged");

/**
 * A table from the next bits of the input to `symbol << 4 | length`. Zero marks no code.
 * @param {Uint8Array} lengths The length of each symbol's code.
 */
function codeTable(lengths) {
  const counts = new Uint16Array(16);
  let longest = 1;
  for (const length of lengths) {
    counts[length]++;
    if (length > longest) longest = length;
  }
  const nextCodes = new Uint16Array(16);
  for (let length = 2; length <= longest; length++) {
    nextCodes[length] = (nextCodes[length - 1] + counts[length - 1]) << 1;
  }
  const table = new Uint16Array(1 << longest);
  lengths.forEach((length, symbol) => {
    if (!length) return;
    // Codes are packed from their highest bit on, unlike all other numbers in the stream.
    const code = nextCodes[length]++;
    let reversed = 0;
    for (let bit = 0; bit < length; bit++) reversed = (reversed << 1) | ((code >> bit) & 1);
    for (let at = reversed; at < table.length; at += 1 << length) table[at] = (symbol << 4) | length;
  });
  return table;
}

class Inflater {
  /** @param {Uint8Array} input */
  constructor(input) {
    this.input = input;
    this.at = 0;
    this.bitBuffer = 0;
    this.bitCount = 0;
    this.output = new Uint8Array(input.length * 4 + 1024);
    this.length = 0;
  }

  /** Makes sure that 16 bits are buffered. Zeros follow the input, since a look-up may pass its end. */
  fill() {
    if (this.bitCount >= 16) return;
    const { input, at } = this;
    if (at > input.length + 2) throw damaged();
    this.bitBuffer |= (input[at] | (input[at + 1] << 8)) << this.bitCount;
    this.at += 2;
    this.bitCount += 16;
  }

  /** @param {number} count */
  bits(count) {
    this.fill();
    const value = this.bitBuffer & ((1 << count) - 1);
    this.bitBuffer >>= count;
    this.bitCount -= count;
    return value;
  }

  /** @param {Uint16Array} table */
  symbol(table) {
    this.fill();
    const entry = table[this.bitBuffer & (table.length - 1)];
    if (!entry) throw damaged();
    this.bitBuffer >>= entry & 15;
    this.bitCount -= entry & 15;
    return entry >> 4;
  }

  /** @param {number} count */
  reserve(count) {
    if (this.length + count <= this.output.length) return;
    const larger = new Uint8Array((this.length + count) * 2);
    larger.set(this.output);
    this.output = larger;
  }

  storedBlock() {
    const { input } = this;
    const start = this.at - (this.bitCount >> 3) + 4;
    const count = input[start - 4] | (input[start - 3] << 8);
    this.at = start + count;
    this.bitBuffer = this.bitCount = 0;
    if (this.at > input.length) throw damaged();
    this.reserve(count);
    this.output.set(input.subarray(start, this.at), this.length);
    this.length += count;
  }

  fixedBlock() {
    const literals = new Uint8Array(288).fill(8).fill(9, 144, 256).fill(7, 256, 280);
    this.codedBlock(codeTable(literals), codeTable(new Uint8Array(30).fill(5)));
  }

  dynamicBlock() {
    const literalCount = this.bits(5) + 257;
    const lengths = new Uint8Array(literalCount + this.bits(5) + 1);
    const codeLengths = new Uint8Array(19);
    for (const symbol of CODE_LENGTH_ORDER.slice(0, this.bits(4) + 4)) {
      codeLengths[symbol] = this.bits(3);
    }
    const table = codeTable(codeLengths);
    for (let at = 0; at < lengths.length;) {
      const symbol = this.symbol(table);
      if (symbol < 16) lengths[at++] = symbol;
      else if (symbol === 16) lengths.fill(lengths[at - 1], at, (at += 3 + this.bits(2)));
      else at += symbol === 17 ? 3 + this.bits(3) : 11 + this.bits(7);
    }
    const literals = codeTable(lengths.subarray(0, literalCount));
    this.codedBlock(literals, codeTable(lengths.subarray(literalCount)));
  }

  /**
   * @param {Uint16Array} literals
   * @param {Uint16Array} distances
   */
  codedBlock(literals, distances) {
    for (let symbol; (symbol = this.symbol(literals)) !== END_OF_BLOCK;) {
      this.reserve(258);
      const { output } = this;
      if (symbol < END_OF_BLOCK) {
        output[this.length++] = symbol;
        continue;
      }
      symbol -= END_OF_BLOCK + 1;
      const end = this.length + LENGTHS.bases[symbol] + this.bits(LENGTHS.extraBits[symbol]);
      symbol = this.symbol(distances);
      const distance = DISTANCES.bases[symbol] + this.bits(DISTANCES.extraBits[symbol]);
      // A symbol that Deflate does not define makes `end` or `distance` NaN, which fails this test.
      if (!(end && distance <= this.length)) throw damaged();
      for (let at = this.length; at < end; at++) output[at] = output[at - distance];
      this.length = end;
    }
  }
}

/**
 * @param {Uint8Array} input Raw Deflate, with no header.
 * @returns {Uint8Array<ArrayBuffer>}
 */
export function inflate(input) {
  const inflater = new Inflater(input);
  for (let isLast = 0; !isLast;) {
    isLast = inflater.bits(1);
    const kind = inflater.bits(2);
    if (kind === 0) inflater.storedBlock();
    else if (kind === 1) inflater.fixedBlock();
    else if (kind === 2) inflater.dynamicBlock();
    else throw damaged();
  }
  return inflater.output.subarray(0, inflater.length);
}
