// Functions that run in the visited page. Each function is sent to the browser as source text on
// its own, so it cannot call another function of this file.

/**
 * @typedef {{start: number, paint: number, ready: number}} Timing
 *   When the click or the navigation began, and the milliseconds from then to first contentful
 *   paint and to DOMContentLoaded.
 * @typedef {Window & {benchLink?: HTMLAnchorElement, benchRouted?: Promise<Timing>}} BenchWindow
 */

/** The path and fragment of each link that opens another page of the site in this tab. */
export function listLinks() {
  const links = [...document.querySelectorAll("a")].filter(
    (link) => link.origin === location.origin && !link.search && !link.target && !link.download,
  );
  return [...new Set(links.map((link) => link.pathname + link.hash))];
}

/**
 * Adds a link, for a route that the site's own links do not offer.
 * @param {string} href
 */
export function addLink(href) {
  const link = Object.assign(document.createElement("a"), { href, textContent: "Next page" });
  link.style.cssText = "position:fixed;top:50%;left:50%;z-index:2147483647";
  document.body.prepend(link);
}

/**
 * Scrolls to a link that a mouse can reach, and returns where it is.
 * @param {string} href
 */
export async function revealLink(href) {
  for (const link of document.querySelectorAll("a")) {
    if (link.origin !== location.origin || link.pathname + link.hash !== href) continue;
    if (link.search || link.target || link.download) continue;
    link.scrollIntoView({ block: "center", behavior: "instant" });
    await new Promise((resolve) => requestAnimationFrame(() => requestAnimationFrame(resolve)));
    for (const box of link.getClientRects()) {
      const point = { x: box.x + box.width / 2, y: box.y + box.height / 2 };
      if (!link.contains(document.elementFromPoint(point.x, point.y))) continue;
      /** @type {BenchWindow} */ (window).benchLink = link;
      return point;
    }
  }
  return null;
}

/** @param {"focus" | "click"} method */
export function useLink(method) {
  /** @type {BenchWindow} */ (window).benchLink?.[method]();
}

/**
 * Notes when a visit began. A bundled site's entry page opens its own address a second time, and
 * the wait must count from the first time.
 */
export function noteArrival() {
  sessionStorage.setItem("benchClick", `${performance.timeOrigin + performance.now()}`);
}

/**
 * Notes the time of the next click, for timing the page that follows. A site's router shows that
 * page in the current document, which has no second "first paint". In that case we time the first
 * frame that has a new heading.
 */
export function watchClick() {
  const heading = document.querySelector("h1")?.textContent;
  addEventListener(
    "click",
    (event) => sessionStorage.setItem("benchClick", `${performance.timeOrigin + event.timeStamp}`),
    { capture: true, once: true },
  );
  /** @type {BenchWindow} */ (window).benchRouted = new Promise((resolve) => {
    const observer = new MutationObserver(async () => {
      if (document.querySelector("h1")?.textContent === heading) return;
      observer.disconnect();
      await new Promise((painted) => requestAnimationFrame(() => setTimeout(painted)));
      const start = Number(sessionStorage.getItem("benchClick"));
      const wait = performance.timeOrigin + performance.now() - start;
      resolve({ start, paint: wait, ready: wait });
    });
    observer.observe(document, { subtree: true, childList: true, characterData: true });
  });
}

/**
 * Waits until the page has painted and been parsed. If it runs in the document in which the link
 * was clicked, it waits for the site's router to show the next page.
 * @returns {Promise<Timing>}
 */
export async function readTiming() {
  const routed = /** @type {BenchWindow} */ (window).benchRouted;
  if (routed) return routed;

  /** @type {PerformanceEntry} */
  const paint = await new Promise((resolve) => {
    new PerformanceObserver((list) => {
      const [entry] = list.getEntriesByName("first-contentful-paint");
      if (entry) resolve(entry);
    }).observe({ type: "paint", buffered: true });
  });
  const [navigation] = /** @type {PerformanceNavigationTiming[]} */ (
    performance.getEntriesByType("navigation")
  );
  if (!navigation.domContentLoadedEventStart) {
    await new Promise((resolve) => addEventListener("DOMContentLoaded", resolve));
  }
  const start = Number(sessionStorage.getItem("benchClick") ?? performance.timeOrigin);
  const head = performance.timeOrigin - start;
  return { start, paint: head + paint.startTime, ready: head + navigation.domContentLoadedEventStart };
}

/** Whether the page has loaded, and any service worker that it registered is at work. */
export async function isSettled() {
  if (document.readyState !== "complete") return false;
  const registration = await navigator.serviceWorker.getRegistration();
  return !registration || registration.active?.state === "activated";
}
