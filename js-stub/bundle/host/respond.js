// Makes responses as a host would: with the whole file, with no body, or with a range of bytes.

/** @import { Bytes } from "../read-async.js" */

/**
 * Reads a `Range` header that asks for one range. Any other header is ignored, as a host may do.
 * @type {(header: string | null, size: number) => [start: number, end: number] | undefined}
 */
const rangeOf = (header, size) => {
  const [, first, last] = /^bytes=(\d*)-(\d*)$/i.exec(header ?? "") ?? [];
  if (!first) return last ? [Math.max(size - +last, 0), size] : undefined;
  if (!last) return [+first, size];
  return +last < +first ? undefined : [+first, Math.min(+last + 1, size)];
};

/** @type {(request: Request, file: Bytes, status: number, headers: Headers) => Response} */
export const respondWithFile = (request, file, status, headers) => {
  const size = file.length;
  const takesRange = status === 200 && request.method === "GET" && !request.headers.has("if-range");
  const range = takesRange && rangeOf(request.headers.get("range"), size);
  if (range) {
    const [start, end] = range;
    status = start < end ? 206 : 416;
    headers.set("content-range", `bytes ${start < end ? `${start}-${end - 1}` : "*"}/${size}`);
    file = file.subarray(start, end);
  }
  headers.set("accept-ranges", "bytes");
  headers.set("content-length", `${file.length}`);
  return new Response(request.method === "HEAD" ? null : file, { status, headers });
};

/**
 * The type is plain text by default, so that the browser takes nothing in `text` for markup.
 * @type {(request: Request, text: string, status: number, type?: string) => Response}
 */
export const respondWithText = (request, text, status, type = "text/plain") =>
  respondWithFile(request, new TextEncoder().encode(text), status, new Headers({ "content-type": `${type}; charset=utf-8` }));
