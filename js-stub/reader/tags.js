// Takes our tags out of a page that is otherwise whole.

/** Matches the reader's tag, the tag of sxhc-page.js, or both in a row. */
const TAGS = /(<script[^>]* src=["']?[^ >]*sxhc(\dr-\w{8}|-page)\.js[^>]*><\/script>)+/;

/** @type {(page: string) => import("./reader.js").Shell | undefined} */
export const findTags = (page) =>
  TAGS.test(page) ? { needs: [], fresh: [], expand: () => page.replace(TAGS, "") } : undefined;
