// Checks the bytes of a data block. block.rs writes those bytes.

const CHECKSUM_BYTES = 4;

const CRC_TABLE = new Int32Array(256).map((_, crc) => {
  for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 && 0xedb88320);
  return crc;
});

/** @param {Uint8Array} bytes */
function crc32(bytes) {
  let crc = -1;
  for (let at = 0; at < bytes.length; at++) crc = (crc >>> 8) ^ CRC_TABLE[(crc ^ bytes[at]) & 255];
  return ~crc;
}

/**
 * @param {Uint8Array<ArrayBuffer>} bytes A checksum, the content and padding.
 * @returns {Uint8Array<ArrayBuffer> | undefined} Nothing if the block has been changed.
 */
export function contentOf(bytes) {
  if (!bytes.length) return undefined;
  const padding = bytes[bytes.length - 1];
  const content = bytes.subarray(CHECKSUM_BYTES, -padding);
  return new DataView(bytes.buffer).getInt32(0) === crc32(content) ? content : undefined;
}
