// The single file, from disk and from a host. The groups of tests share one browser of each engine.

import { testAddresses } from "./single-file/addresses.mjs";
import { testBrowsing } from "./single-file/browsing.mjs";
import { testNotices } from "./single-file/notices.mjs";
import { inEachEngine } from "./support/index.mjs";

inEachEngine("a single file", (session) => {
  testBrowsing(session);
  testAddresses(session);
  testNotices(session);
});
