// Finds the edits for code that the build has not seen, because a script has put it together.
//
// There is no parser here, so only the plainest uses are changed, and none in a string, a comment or
// a regular expression. If the brackets do not match, we have misread the code, and change nothing.

/** The kinds of edit, as in src/script/addresses.rs. */
export const OPEN_OWNER = 0;
export const CLOSE = 1;
export const CLOSE_OPTIONAL_OWNER = 2;
export const VARIABLE = 3;
export const SHORTHAND = 4;
export const SPECIFIER = 5;
export const DYNAMIC_IMPORT = 6;
export const IMPORT_META = 7;
export const OPEN_CODE = 8;
export const OPEN_TARGET = 9;

const TOKEN = new RegExp(
  [
    /\/\/.*|\/\*[^]*?\*\//,
    // A slash starts a regular expression where no value comes before it.
    /\/(?<=(?:^|[(,=:[!&|?{};>]|\breturn)\s*\/)(?:\\.|\[(?:\\.|[^\]\\\n])*\]|[^/\\\n])+\//,
    /("[^"\\\n]*(?:\\[^][^"\\\n]*)*"|'[^'\\\n]*(?:\\[^][^'\\\n]*)*')/,
    /\.postMessage\(|[`,(){}[\]]/,
    /\b(?<![$.]|new\s+)((?:window|document|self|top|parent|opener|globalThis)(?:\.\w+)*?)(?=\.location\b)/,
    // Three uses of the variable that cannot be its declaration: `location.href`, `location = "…"`, and `a
    // = location` or `return location`.
    /\b(?<![$.])(location)(?:(?=\.\w)|(?<!(?:[(,]|var|let|const)\s*\w+)(?=\s*=\s*["'`])|(?<=(?:^|=|return)\s*\w+)(?=\s*(?:[;,)}]|$)))/,
    // `import(a) {` would define a method.
    /\b(?<![$.#])import(\.meta\b|(?=\((?![^()]*\)\s*\{)))/,
  ]
    .map((part) => part.source)
    .join("|"),
  "g",
);
/** The text of a template, up to its end or its next `${`. */
const TEMPLATE_TEXT = /[^`\\$]*(?:(?:\\[^]|\$(?!\{))[^`\\$]*)*(?:`|(\$\{)|$)/y;

/**
 * @param {string} code
 * @returns {number[]} For each edit: the gap since the last one, its length and its kind.
 */
export function findEdits(code) {
  // Template engines run code inside `with (scope)`. That scope may claim every name, `$sxhcPage` too, so
  // such code is left alone.
  if (/\bwith\s*\(/.test(code)) return [];
  /** @type {number[]} */
  const edits = [];
  /** @type {string[]} The brackets that are open. A comma stands for the origin in `postMessage`. */
  const open = [];
  let end = 0;
  /** @type {(start: number, length: number, kind: number) => void} */
  const edit = (start, length, kind) => {
    edits.push(start - end, length, kind);
    end = start + length;
  };

  TOKEN.lastIndex = 0;
  for (let match; (match = TOKEN.exec(code));) {
    const { 0: token, 1: string, 2: owner, 3: variable, 4: meta, index } = match;
    const after = TOKEN.lastIndex;
    const innermost = open.at(-1);
    if (string) {
      const before = code.slice(Math.max(index - 12, 0), index);
      if (/(^|[\s;}*])(from|import)\s*$/.test(before)) edit(index, token.length, SPECIFIER);
    } else if (owner) {
      edit(index, 0, OPEN_OWNER);
      edit(after, 0, CLOSE);
    } else if (variable || meta !== undefined) {
      edit(index, token.length, variable ? VARIABLE : meta ? IMPORT_META : DYNAMIC_IMPORT);
    } else if (token === "`" || (token === "}" && innermost === "${")) {
      if (token === "}") open.pop();
      TEMPLATE_TEXT.lastIndex = after;
      if (TEMPLATE_TEXT.exec(code)?.[1]) open.push("${");
      TOKEN.lastIndex = TEMPLATE_TEXT.lastIndex || code.length;
    } else if (token === ",") {
      if (innermost === ",") edit(index, 0, CLOSE);
      const startsOrigin = innermost?.[0] === "." && !/^\s*[.)]/.test(code.slice(after, after + 99));
      if (startsOrigin) edit(after, 0, OPEN_TARGET);
      if (innermost) open[open.length - 1] = startsOrigin ? "," : innermost === "${" ? innermost : "(";
    } else if (")]}".includes(token)) {
      if (innermost === ",") edit(index, 0, CLOSE);
      if (!open.pop()) return [];
    } else if (token[0] !== "/") {
      open.push(token);
    }
  }
  return open.length ? [] : edits;
}
