// The attributes that make a browser load a file. This module imports nothing, because the bundles'
// reader without a worker uses it too.

/** Each attribute that makes the browser load a file, with the elements on which it does. */
export const LOADING_ATTRIBUTES = new Map(
  Object.entries({
    src: "img script source video audio track input embed iframe frame",
    srcset: "img source",
    imagesrcset: "link",
    href: "link script use image feimage",
    "xlink:href": "script use image feimage",
    poster: "video",
    data: "object",
    background: "body table tr td th",
    srcdoc: "iframe",
  }).map(([name, tags]) => [name, tags.split(" ")]),
);

/**
 * @param {string} srcset
 * @param {(address: string) => string | undefined} translate It gives nothing for an address that stays.
 */
export function mapSrcset(srcset, translate) {
  // An address may hold commas, but cannot end in one.
  return srcset.replace(
    /([^\s,]\S*[^\s,]|[^\s,])([^,]*)/g,
    (_, address, descriptor) => (translate(address) ?? address) + descriptor,
  );
}
