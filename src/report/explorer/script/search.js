// Finds nodes by a part of their id or text, in any case.

/** The search stops counting after this many nodes. */
const MAX_MATCHES = 20000;

/** Returns the matching nodes: first those whose id or text is the query, then whole words, then the rest. */
function findNodes(nodes, query) {
  const literal = query.replace(/[\\^$.*+?()[\]{}|/]/g, "\\$&").replace(/\s/g, "[^\\S\\t\\n]");
  const rankOf = new Map();
  const collect = (pattern, rank) => {
    const expression = new RegExp(pattern, "gi");
    for (let match; rankOf.size < MAX_MATCHES && (match = expression.exec(nodes.lines));) {
      const node = lastAtMost(nodes.starts, match.index);
      if (!rankOf.has(node)) rankOf.set(node, rank === 1 && nodes.get(node).id === query ? 0 : rank);
      expression.lastIndex = nodes.starts[node + 1];
    }
  };
  collect(`(?<![^\\t\\n])${literal}(?![^\\t\\n])`, 1);
  collect(`(?<![^\\W_])${literal}(?![^\\W_])`, 2);
  collect(literal, 3);
  return [...rankOf.keys()].sort((a, b) => rankOf.get(a) - rankOf.get(b) || nodes.degrees[b] - nodes.degrees[a]);
}

/** Makes the search box work. The arrow keys go through the matches, and Enter opens the first. */
function connectSearch(views, ready) {
  const box = document.getElementById("query");
  const list = document.getElementById("matches");
  const status = document.getElementById("match-count");
  let timer = null;
  const update = async () => {
    clearTimeout(timer);
    await ready;
    const query = box.value.trim();
    const found = query ? findNodes(views.nodes, query) : [];
    const more = found.length === MAX_MATCHES ? " or more" : "";
    status.textContent = query && `${counted(found.length, "node")}${more}`;
    list.replaceChildren(...(found.length ? [element("li", {}, growingList(found, 8, node => views.match(node)))] : []));
  };
  box.addEventListener("input", () => {
    clearTimeout(timer);
    timer = setTimeout(update, views.clusters.all[0].last > 50000 ? 150 : 0);
  });
  document.getElementById("finder").addEventListener("keydown", async event => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    const isInBox = event.target === box;
    const opens = event.key === "Enter" && isInBox;
    const clears = event.key === "Escape" && box.value !== "";
    if (!step && !opens && !clears) return;
    event.preventDefault();
    event.stopPropagation();
    if (clears) box.value = "";
    if (isInBox || clears) await update();
    const stops = [box, ...list.querySelectorAll(".items > li > a")];
    if (opens) stops[1]?.click();
    else stops[clears ? 0 : stops.indexOf(event.target) + step]?.focus();
  });
  box.disabled = false;
  return { close() { clearTimeout(timer); list.replaceChildren(); status.textContent = ""; }, focus() { box.select(); } };
}
