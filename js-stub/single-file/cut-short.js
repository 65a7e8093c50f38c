// The first script of a single file. It tells the reader if the file has been cut short. The runtime cannot
// do that, because the runtime is at the end of the file and is lost first.

// The file's <title> is the first page's. Until another page is unpacked, its address stands for its title.
const page = /[?#]page=([^?#]+)/.exec(location.href);
if (page) document.title = page[1];

addEventListener("DOMContentLoaded", () => {
  if (window.$sxhcPage) return;
  document.body.innerHTML =
    "<h1>This file is cut short</h1><p>Its end is missing or damaged. Get a new copy.";
});
