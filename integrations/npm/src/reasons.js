/**
 * Says why some pages stayed plain. JSON.stringify escapes any control character in a file's name.
 * @param {import("../types/index.js").Reason} reason
 */
export function describeReason({ pages, example, reason, detail, code, can_allow: canAllow }) {
  let line = `${pages} left plain, such as ${JSON.stringify(example)}: ${reason}`;
  if (detail) line += `, because of ${JSON.stringify(detail)}`;
  if (canAllow) line += `; \`allow: "${code}"\` overrules this`;
  return line;
}
