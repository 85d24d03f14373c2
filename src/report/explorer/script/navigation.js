// Starts the explorer, and moves it from view to view by links, keys and the history.

/** The browser's history. Each visit has an address, the query whose matches were listed, and how many came before. */
function browserHistory(show) {
  const current = () => ({ query: "", depth: 0, ...history.state, address: location.hash });
  window.addEventListener("popstate", () => show(current()));
  return {
    current,
    amend: query => history.replaceState({ ...current(), query }, ""),
    push: visit => history.pushState(visit, "", visit.address),
    back: () => history.back(),
  };
}

/** The same for a notebook's frame, where the address and the history belong to the notebook. */
function ownHistory(show) {
  const visits = [{ address: "", query: "", depth: 0 }];
  return {
    current: () => visits.at(-1),
    amend(query) { visits.at(-1).query = query; },
    push: visit => visits.push(visit),
    back() { visits.pop(); show(visits.at(-1)); },
  };
}

async function explore() {
  const section = document.getElementById("explorer");
  const view = document.getElementById("view");
  view.replaceChildren(element("p", {}, "Loading…"));
  const pageLoaded = new Promise(resolve => window.addEventListener("load", resolve));
  const views = new Views(...await Promise.all([Leaders.read(), Clusters.read(section.dataset)]));
  view.replaceChildren(...views.at(""));
  drawPictures(view);
  new ResizeObserver(() => requestAnimationFrame(() => drawPictures(view))).observe(view);
  // A click or a search waits for the rest of the data.
  const ready = pageLoaded.then(async () => {
    [views.nodes, views.edges] = await Promise.all([Nodes.read(), Edges.read()]);
  });
  const search = connectSearch(views, ready);

  const show = async ({ address, query, depth }) => {
    await ready;
    search.restore(query);
    view.replaceChildren(...views.at(address));
    const back = element("button.action", { type: "button" }, "← Back");
    back.addEventListener("click", () => visits.back());
    if (depth > 0) view.querySelector("nav").prepend(back);
    drawPictures(view);
    view.querySelector("h2").focus({ preventScroll: true });
    if (section.getBoundingClientRect().top < 0) window.scrollTo(0, section.offsetTop - 8);
  };
  const isFramed = window.top !== window;
  const visits = (isFramed ? ownHistory : browserHistory)(show);
  document.addEventListener("click", event => {
    const address = event.target.closest("a")?.getAttribute("href");
    if (!address || (!isFramed && (event.ctrlKey || event.metaKey || event.shiftKey))) return;
    event.preventDefault();
    visits.amend(search.shown());
    visits.push({ address, query: "", depth: visits.current().depth + 1 });
    show(visits.current());
  });
  document.addEventListener("keydown", event => {
    const isTyping = event.target.matches("input") && event.target.value;
    if (isTyping || event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key === "Escape") view.querySelector(".up")?.click();
    if (event.key === "/" && !event.target.matches("input")) { event.preventDefault(); search.focus(); }
  });
  if (visits.current().address || visits.current().query) show(visits.current());
}

if ("DecompressionStream" in window) explore();
