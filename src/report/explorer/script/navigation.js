// Starts the explorer, and moves it from view to view by links, keys and the browser's history.

async function explore() {
  const section = document.getElementById("explorer");
  const view = document.getElementById("view");
  view.replaceChildren(element("p", {}, "Loading…"));
  const pageLoaded = new Promise(resolve => window.addEventListener("load", resolve));
  const views = new Views(...await Promise.all([Leaders.read(), Clusters.read()]));
  view.replaceChildren(...views.at(""));
  // A click or a search waits for the rest of the data.
  const ready = pageLoaded.then(async () => {
    [views.nodes, views.edges] = await Promise.all([Nodes.read(), Edges.read()]);
  });
  const search = connectSearch(views, ready);
  // In a notebook's frame, the address and the history belong to the notebook.
  const ownsHistory = window.top === window;

  const open = async address => {
    await ready;
    search.close();
    view.replaceChildren(...views.at(address));
    view.querySelector("h2").focus({ preventScroll: true });
    if (section.getBoundingClientRect().top < 0) window.scrollTo(0, section.offsetTop - 8);
  };
  document.addEventListener("click", event => {
    const address = event.target.closest("a")?.getAttribute("href");
    if (!address || (ownsHistory && (event.ctrlKey || event.metaKey || event.shiftKey))) return;
    event.preventDefault();
    if (ownsHistory) history.pushState(null, "", address);
    open(address);
  });
  window.addEventListener("popstate", () => open(location.hash));
  document.addEventListener("keydown", event => {
    const isTyping = event.target.matches("input") && event.target.value;
    if (isTyping || event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key === "Escape") view.querySelector(".up")?.click();
    if (event.key === "/" && !event.target.matches("input")) { event.preventDefault(); search.focus(); }
  });
  if (location.hash) open(location.hash);
}

if ("DecompressionStream" in window) explore();
