// Learns which headers the host would have sent with a packed file. A worker's answer has none of
// the host's headers, and a build cannot read every host's settings. So we ask the host for a file
// of the same kind that is still there, and copy its policies and its charset.

import { ERROR_PAGE, START_SCRIPT } from "./site.js";

/** @import { Site } from "./site.js" */

/**
 * @typedef {object} PageHeaders what the host sends with a page
 * @property {[name: string, value: string][]} policies
 * @property {boolean} [areOwn] false if another file had to stand in for the page
 * @property {string} [charset]
 */

const POLICY_HEADER = /-policy(-report-only)?$|^x-(frame|content-type)-options$|^report|^origin-agent-cluster$/;

/** @type {(headers: Headers) => string | undefined} */
export const charsetIn = (headers) => /;\s*charset="?([\w:.-]+)/i.exec(`${headers.get("content-type")}`)?.[1];

/** @type {(url: string, cache?: RequestCache) => Promise<Response>} */
export const fetchHead = (url, cache = "no-store") => fetch(url, { method: "HEAD", cache });

/**
 * Asks the host which policies and charset it sends with the page at `url`. Only a successful
 * answer counts, because an error has headers of its own. Express, for example, sends its 404 with
 * a policy that forbids everything.
 * @param {Site} site
 * @param {string} root
 * @param {string} url
 * @param {RequestCache} [cache] for the request to `url` itself
 * @returns {Promise<PageHeaders | undefined>} nothing if the host cannot tell
 */
export const fetchPageHeaders = async (site, root, url, cache) => {
  const standIns = [root + ERROR_PAGE, root + START_SCRIPT];
  try {
    for (const sample of site.hasEntryPages ? [url, ...standIns] : standIns) {
      const { ok, headers } = await fetchHead(sample, sample === url ? cache : undefined);
      if (!ok) continue;
      const policies = [...headers].filter(([name]) => POLICY_HEADER.test(name));
      return { policies, areOwn: sample === url, charset: charsetIn(headers) };
    }
  } catch {
    // The host is out of reach.
  }
  return undefined;
};

/**
 * Adds the host's policies to `headers`, which so far hold what the build read from the host's
 * settings.
 * @type {(site: Site, page: PageHeaders, headers: Headers) => void}
 */
export const applyPolicies = (site, { policies, areOwn }, headers) => {
  const isForeseen = (/** @type {string} */ name) => site.labels.some((label) => label.headers.some(([own]) => own === name));
  for (const [name, value] of policies) {
    // If the header came from another file than the page, a header of the same name that the build
    // read from the host's settings takes precedence.
    if (areOwn || !isForeseen(name)) headers.set(name, value);
  }
};

/**
 * Pages get the charset of the host's pages, and scripts and style sheets get that of the start
 * script. Other text gets the start script's charset or else the pages', because Apache names a
 * charset only for pages and plain text.
 * @type {(site: Site, page: PageHeaders, headers: Headers) => void}
 */
export const applyCharset = ({ scriptCharset }, page, headers) => {
  const type = `${headers.get("content-type")}`;
  let charset;
  if (type === "text/html") charset = page.charset;
  else if (/\/(javascript|css)$/.test(type)) charset = scriptCharset;
  else if (/^text\/(?!xml)[^;]+$/.test(type)) charset = scriptCharset ?? page.charset;
  if (charset) headers.set("content-type", `${type}; charset=${charset}`);
};
