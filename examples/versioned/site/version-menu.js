// Fills the menu in each page's header, and opens the same page in the version that the reader picks.

const menu = document.querySelector("select");
const ownVersion = menu.value;

fetch("../versions.json")
  .then((response) => response.json())
  .then((versions) => {
    menu.replaceChildren(...versions.map(({ version }) => new Option(version)));
    menu.value = ownVersion;
  });

menu.addEventListener("change", () => {
  location.href = `../${menu.value}/${location.pathname.split("/").pop()}`;
});
