// Writes files as a zip, after PKWARE's APPNOTE.TXT.

/** @import { Files } from "../types.js" */

const UTF8_NAMES = 0x800;
const DEFLATED = 8;
const FIRST_OF_JANUARY_1980 = 0x21;
const MADE_ON_UNIX = 0x314;
const READABLE_FILE = 0o100644 * 0x10000;
const READABLE_FOLDER = 0o40755 * 0x10000;
const MOST_ENTRIES = 0xffff;
const MOST_BYTES = 0xffffffff;
const GZIP_HEADER = 10;
const GZIP_TRAILER = 8;

/**
 * Numbers in little-endian order.
 * @param {string} widths For each number, a digit that tells how many bytes the number takes.
 * @param {number[]} numbers
 */
function record(widths, ...numbers) {
  const bytesOf = (/** @type {number} */ number, /** @type {number} */ index) =>
    Array.from({ length: +widths[index] }, (_, at) => Math.floor(number / 256 ** at) % 256);
  return new Uint8Array(numbers.flatMap(bytesOf));
}

/**
 * Gzip is Deflate with the checksum that a zip needs too, so the browser does both jobs.
 * @param {Uint8Array<ArrayBuffer>} bytes
 */
async function compress(bytes) {
  const stream = new Response(bytes).body?.pipeThrough(new CompressionStream("gzip"));
  const gzip = await new Response(stream).arrayBuffer();
  const end = gzip.byteLength - GZIP_TRAILER;
  const checksum = new DataView(gzip).getUint32(end, true);
  return { deflated: new Uint8Array(gzip).subarray(GZIP_HEADER, end), checksum };
}

/**
 * @param {Files} files
 * @param {string[]} emptyFolders
 * @param {(done: number, all: number) => void} onProgress
 */
export async function zip(files, emptyFolders, onProgress) {
  const paths = [...files.paths(), ...emptyFolders.map((folder) => `${folder}/`)];
  const entries = [];
  const directory = [];
  let offset = 0;
  for (const [done, path] of paths.entries()) {
    onProgress(done, paths.length);
    const name = new TextEncoder().encode(path);
    const isFolder = path.endsWith("/");
    const bytes = isFolder ? new Uint8Array() : files.read(path);
    const { deflated, checksum } = await compress(bytes);
    const method = record("22222", 20, UTF8_NAMES, DEFLATED, 0, FIRST_OF_JANUARY_1980);
    const sizes = record("44422", checksum, deflated.length, bytes.length, name.length, 0);
    const entry = [record("4", 0x04034b50), method, sizes, name, deflated];
    const place = record("22244", 0, 0, 0, isFolder ? READABLE_FOLDER : READABLE_FILE, offset);
    entries.push(...entry);
    directory.push(record("42", 0x02014b50, MADE_ON_UNIX), method, sizes, place, name);
    offset += lengthOf(entry);
  }
  if (offset >= MOST_BYTES) throw new Error("the zip would pass 4 GB; use sxhc restore");
  const end = endRecords(paths.length, lengthOf(directory), offset);
  return new Blob([...entries, ...directory, ...end], { type: "application/zip" });
}

/** @type {(parts: Uint8Array[]) => number} */
const lengthOf = (parts) => parts.reduce((sum, part) => sum + part.length, 0);

/**
 * The records that end a zip. They tell where its directory is.
 * @param {number} count The number of entries.
 * @param {number} size The length of the zip's directory.
 * @param {number} offset Where the directory starts.
 */
function endRecords(count, size, offset) {
  const shortCount = Math.min(count, MOST_ENTRIES);
  const end = record("42222442", 0x06054b50, 0, 0, shortCount, shortCount, size, offset, 0);
  if (count < MOST_ENTRIES) return [end];
  const zip64 = record("4822448888", 0x06064b50, 44, 45, 45, 0, 0, count, count, size, offset);
  return [zip64, record("4484", 0x07064b50, 0, offset + size, 1), end];
}
