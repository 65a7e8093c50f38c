// What a visitor is told when a page fails although our script runs.

export const FAILED = "This page failed to load: ";
export const REWRITTEN = "a tool has rewritten its markup.";
export const DAMAGED_TEXT = "its text is cut short or damaged.";
export const UNUSABLE = " is missing or damaged.";

/**
 * The markup that tells a visitor the `cause` of a failure. It keeps the link to a plain copy from
 * the shell's `notice`.
 * @type {(notice: string, cause: string) => string}
 */
export const failureMarkup = (notice, cause) => `<p role=alert>${FAILED}${cause}${/ <a .*/.exec(notice) ?? ""}`;
