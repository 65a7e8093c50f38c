// The parts of the service worker types that we use. TypeScript's own library for workers cannot be
// loaded together with its library for the DOM.

interface ExtendableEvent {
  waitUntil(work: Promise<unknown>): void;
}

interface InstallEvent extends ExtendableEvent {
  addRoutes(rules: { condition: object; source: string }[]): Promise<void>;
}

interface FetchEvent extends ExtendableEvent {
  request: Request;
  respondWith(response: Promise<Response>): void;
}

interface WorkerScope {
  registration: ServiceWorkerRegistration;
  clients: { claim(): Promise<void> };
  skipWaiting(): Promise<void>;
  oninstall: (event: InstallEvent) => void;
  onactivate: (event: ExtendableEvent) => void;
  onmessage: (event: ExtendableEvent & { data: unknown }) => void;
  onfetch: (event: FetchEvent) => void;
}
