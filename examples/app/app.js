// An app with a router: one page shows both "/" and "/birds/NAME". To put it into one file, run
//
//   sxhc single-file examples/app -o birds.html
//
// The site has only one page, so that page answers for every route, also after a reload.

/** @type {Record<string, {name: string, note: string}>} */
const birds = await (await fetch("/birds.json")).json();

/**
 * @param {string} tag
 * @param {(string | Node)[]} children
 */
function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

/** @returns {[title: string, content: Node]} */
function currentView() {
  if (location.pathname === "/") {
    const links = Object.entries(birds).map(([id, { name }]) =>
      element("li", Object.assign(element("a", name), { id, href: `/birds/${id}` })),
    );
    return ["Birds", element("ul", ...links)];
  }
  const id = location.pathname.replace("/birds/", "");
  if (!Object.hasOwn(birds, id)) return ["No such bird", element("p", location.pathname)];
  return [birds[id].name, element("p", birds[id].note)];
}

function render() {
  const [title, content] = currentView();
  document.title = title;
  document.querySelector("main").replaceChildren(element("h1", title), content);
}

addEventListener("click", (event) => {
  const link = event.target.closest("a");
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  history.pushState(null, "", link.href);
  render();
});
addEventListener("popstate", render);
render();
