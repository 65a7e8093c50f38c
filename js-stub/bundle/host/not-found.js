// The page for a missing address, on a site that has no error page of its own.

/** @type {(root: string) => string} A parsed URL has no `"` or `<` in its path, so only `&` needs an escape. */
export const notFoundPage = (root) =>
  `<!doctype html><html lang=en><meta name=viewport content="width=device-width"><title>Page not found</title>` +
  `<h1>Page not found</h1><p>This site has no page at this address. <a href="${root.replaceAll("&", "&amp;")}">Go to the home page.</a>`;
