/**
 * Reads a member of the document safely, for our scripts that run once the page's elements exist. A
 * form or an image with a name such as "body" would hide the member of that name.
 * @type {<Name extends keyof Document>(name: Name) => Document[Name]}
 */
export const ofDocument = (name) => Reflect.get(Object.getPrototypeOf(document), name, document);
