// What the parts of the single file's runtime hand on to its main part.

export interface Decoders {
  decodeDigits: typeof import("./digits.js").decodeDigits;
  unpackRolz: typeof import("./rolz.js").unpackRolz;
  /** These two are there only if the file's bundles need them. */
  inflate?: typeof import("./inflate.js").inflate;
  primeDecoder?: typeof import("../../bundle/assemble.js").primeDecoder;
}

declare global {
  var $sxhcDecoders: Decoders | undefined;
}
