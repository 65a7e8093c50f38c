/** What `watch.js` leaves on the window for the other scripts of `sxhc verify --browser`. */
export interface Watcher {
  /** How many timers and other short tasks the page is waiting for. */
  waiting(): number;
  /** A number that rises whenever the document changes. */
  changes(): number;
  /** The shadow root of an element, even a closed one. */
  shadowOf(element: Element): ShadowRoot | null | undefined;
}

/** What a visitor would click. */
export interface Control {
  kind: "link" | "search-box" | "search-button";
  /** The text of a link. Other controls have none. */
  label: string;
  /** How many earlier controls of the frame have the same kind and label. */
  nth: number;
}
