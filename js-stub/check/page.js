// Reads what one frame shows, and finds what a visitor would click in it.

/** @import { Control, Watcher } from "./types.js" */

/** A search box is known by its type or role, or else by one of these words in its attributes. */
const SEARCH_WORDS = /search|filter/i;
const SEARCH_FIELD_NAMES = /^(q|query|s)$/;
const LONGEST_LABEL = 80;
const MOST_WORDS = 200;

/** @type {(element: Element) => boolean} */
const isVisible = (element) => element.checkVisibility({ visibilityProperty: true });

/** Every element of the frame, also within shadow roots, and those roots. */
function walk() {
  /** @type {Watcher | undefined} */
  const watcher = Reflect.get(window, Symbol.for("sxhc-check"));
  /** @type {(Document | ShadowRoot)[]} */
  const roots = [document];
  const elements = [];
  for (const root of roots) {
    for (const element of root.querySelectorAll("*")) {
      elements.push(element);
      const shadow = element.shadowRoot ?? watcher?.shadowOf(element);
      if (shadow) roots.push(shadow);
    }
  }
  return { roots, elements };
}

/**
 * @param {Node} node
 * @returns {string}
 */
function visibleText(node) {
  if (!(node instanceof Element)) return node instanceof Text ? node.data : "";
  // For an element that is not rendered, `innerText` would give the source text, scripts included.
  if (!isVisible(node) && getComputedStyle(node).display !== "contents") return "";
  if (node instanceof HTMLElement) return node.innerText;
  return [...node.childNodes].map(visibleText).join("\n");
}

/**
 * Takes CSS animations to their end, or endless ones to their start, and hides the blinking caret.
 * @param {(Document | ShadowRoot)[]} roots
 */
function holdStill(roots) {
  for (const root of roots) {
    for (const animation of root.getAnimations()) {
      try {
        if (animation.timeline instanceof DocumentTimeline) animation.finish();
      } catch {
        animation.pause();
        animation.currentTime = 0;
      }
    }
    if (root.activeElement?.matches(":read-write")) {
      /** @type {HTMLElement} */ (root.activeElement).style.caretColor = "transparent";
    }
  }
}

function read() {
  const { roots, elements } = walk();
  holdStill(roots);
  const isShown = innerWidth > 0 && innerHeight > 0;
  const nodes = isShown ? roots.flatMap((root) => [...root.childNodes]) : [];
  const images = elements.filter((element) => element instanceof HTMLImageElement);
  return {
    title: document.title,
    // In a single file, the page's address within the site is not the window's.
    address: `${globalThis.$sxhcPage?.url() ?? location.href}`,
    encoding: document.characterSet,
    // A single file tells its reader in this element what it cannot do.
    notice: [...(document.querySelector("sxhc-notice")?.shadowRoot?.childNodes ?? [])].map(visibleText).join(" "),
    text: nodes.map(visibleText).join("\n"),
    images: images
      .filter((image) => isShown && image.naturalWidth > 0 && isVisible(image))
      .map((image) => ({
        looks: `${image.naturalWidth}x${image.naturalHeight} ${image.alt}`,
        address: image.currentSrc.slice(0, 500),
      })),
    fonts: [...document.fonts]
      .filter((font) => font.status === "loaded")
      .map((font) => `${font.family} ${font.weight} ${font.style}`),
  };
}

/** @type {(element: Element, names: string[]) => boolean} */
const mentionsSearch = (element, names) => names.some((name) => SEARCH_WORDS.test(element.getAttribute(name) ?? ""));

/**
 * @param {Element} element
 * @returns {Control["kind"] | undefined}
 */
function kindOf(element) {
  if (element instanceof HTMLInputElement) {
    const isForSearch =
      element.type === "search" ||
      SEARCH_FIELD_NAMES.test(element.name) ||
      mentionsSearch(element, ["role", "id", "class", "name", "placeholder", "aria-label"]);
    const takesText = /^(text|search)$/.test(element.type) && !element.disabled && !element.readOnly;
    return isForSearch && takesText ? "search-box" : undefined;
  }
  const isButton = element.matches("button:not([type=submit]), [role=button], #search-button > a");
  const describes = (/** @type {string} */ text) => /search/i.test(text);
  if (isButton && describes(`${element.id} ${element.className} ${element.ariaLabel} ${element.textContent}`)) {
    return "search-button";
  }
  const opensElsewhere = element.matches("[download], [target=_blank i]");
  return element instanceof HTMLAnchorElement && element.href && !opensElsewhere ? "link" : undefined;
}

/** The visible controls, each under a name that is the same in the original and the converted page. */
function findControls() {
  const counts = new Map();
  return walk().elements.flatMap((element) => {
    const kind = kindOf(element);
    if (!kind || !isVisible(element)) return [];
    const words = kind === "link" ? `${element.textContent}`.replace(/\s+/g, " ").trim() : "";
    const label = [...words].slice(0, LONGEST_LABEL).join("");
    const nth = counts.get(kind + label) ?? 0;
    counts.set(kind + label, nth + 1);
    return [{ element, control: { kind, label, nth } }];
  });
}

/**
 * The point in the frame at which a click would reach the element, unless something covers it.
 * @param {Element} element
 */
function pointOn(element) {
  const root = /** @type {Document | ShadowRoot} */ (element.getRootNode());
  for (const box of element.getClientRects()) {
    const [x, y] = [box.left + box.width / 2, box.top + box.height / 2];
    const isOnScreen = x >= 0 && y >= 0 && x < innerWidth && y < innerHeight;
    if (isOnScreen && element.contains(root.elementFromPoint(x, y))) return { x, y };
  }
  return undefined;
}

function listControls() {
  return findControls().map(({ element, control }) => ({
    control,
    address: element instanceof HTMLAnchorElement ? element.href : "",
    is_in_reach: Boolean(pointOn(element)),
  }));
}

/**
 * Scrolls to a control if need be, and gives the point in the tab at which to click it.
 * @param {Control} wanted
 */
function aimAt({ kind, label, nth }) {
  const found = findControls().find(({ control }) => control.kind === kind && control.label === label && control.nth === nth);
  if (!found) return undefined;
  if (!pointOn(found.element)) found.element.scrollIntoView({ block: "center", behavior: "instant" });
  const point = pointOn(found.element);
  for (let inner = /** @type {Window} */ (window); point && inner !== top; inner = inner.parent) {
    const frame = inner.frameElement;
    if (!frame) return undefined;
    const { left, top } = frame.getBoundingClientRect();
    point.x += left + frame.clientLeft;
    point.y += top + frame.clientTop;
  }
  return point;
}

/** Some words of the page: those of its headings first, and long words before short ones. */
function wordsToSearch() {
  const wordsIn = (/** @type {string} */ selector) =>
    [...document.querySelectorAll(selector)]
      .flatMap((element) => visibleText(element).toLowerCase().match(/(?<!\p{L})\p{L}{4,16}(?!\p{L})/gu) ?? [])
      .sort((one, other) => other.length - one.length);
  return [...new Set([...wordsIn("h1, h2, .title"), ...wordsIn("body")])].slice(0, MOST_WORDS);
}

const TASKS = { read, listControls, aimAt, wordsToSearch };

/**
 * @param {keyof typeof TASKS} task
 * @param {Control} control
 */
export default function run(task, control) {
  return TASKS[task](control);
}
