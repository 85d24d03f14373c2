// Finds nodes by a part of their id or text, in any case.

/** How a node can match, best first. A name is a whole text, or one between slashes, commas, bars or the like. */
const [ID, NAME, WORD, WORD_START, INSIDE_WORD] = [0, 1, 2, 3, 4];

/** Tells how the query matches between two places of the lines. */
function matchKind(lines, start, end) {
  const before = lines.slice(Math.max(0, start - 2), start).padStart(2, "\n");
  const after = lines.slice(end, end + 2);
  if (/[\p{L}\p{N}\p{M}]$/u.test(before)) return INSIDE_WORD;
  if (/^[\p{L}\p{N}\p{M}]/u.test(after)) return WORD_START;
  return /[\t\n/,;:|] ?$/.test(before) && /^ ?[\t\n/,;:|]/.test(after) ? NAME : WORD;
}

/** Returns the matching nodes, by how well they match and then the most central first, and the best kind of match. */
function findNodes(nodes, query) {
  const { lines, starts, centralities, degrees, count } = nodes;
  const expression = new RegExp(query.replace(/[\\^$.*+?()[\]{}|/]/g, "\\$&").replace(/\s/g, "[^\\S\\t\\n]"), "gi");
  // One number holds all keys, since sorting numbers is far faster than sorting by a function.
  const keyOf = (kind, node) => ((kind * 256 + 255 - centralities[node]) * 65536 + Math.max(0, 65535 - degrees[node])) * count + node;
  const keys = [];
  let best = INSIDE_WORD;
  for (let match, node = 0, last = -1; (match = expression.exec(lines));) {
    while (starts[node + 1] <= match.index) node++;
    let kind = matchKind(lines, match.index, expression.lastIndex);
    if (match.index === starts[node] && match[0] === query && "\t\n".includes(lines[expression.lastIndex])) kind = ID;
    best = Math.min(best, kind);
    keys.push(Math.min(keyOf(kind, node), node === last ? keys.pop() : Infinity));
    last = node;
  }
  return { found: Array.from(Float64Array.from(keys).sort(), key => key % count), best };
}

/** Says how many nodes match, and plainly if none does, or none as a word. */
function describeMatches(query, { found, best }, isWholeGraph) {
  const quoted = ["“", element("bdi", {}, query), "”"];
  if (found.length === 0) {
    return isWholeGraph ? ["No node has ", ...quoted, " in its id or text."]
      : ["No node on this page has ", ...quoted, ". It holds only each cluster's leading members."];
  }
  const count = counted(found.length, "node");
  return best <= WORD ? [count] : ["No node has the word ", ...quoted, `. It is part of a longer one in ${count}.`];
}

/** Makes the search box work. The arrow keys go through the matches, and Enter opens the first. */
function connectSearch(views, ready) {
  const box = document.getElementById("query");
  const list = document.getElementById("matches");
  const status = document.getElementById("match-count");
  let timer = null;
  let shown = "";
  const show = query => {
    clearTimeout(timer);
    shown = query;
    const result = query ? findNodes(views.nodes, query) : { found: [] };
    const isWholeGraph = views.nodes.count === views.clusters.all[0].size;
    status.replaceChildren(...(query ? describeMatches(query, result, isWholeGraph) : []));
    const matches = result.found.length > 0 && growingList(result.found, 8, node => views.match(node));
    list.replaceChildren(...(matches ? [element("li", {}, matches)] : []));
  };
  const update = async () => {
    await ready;
    show(box.value.trim());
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
  return {
    /** The query whose matches are listed. */
    shown: () => shown,
    /** Lists the matches of a query again, or none. */
    restore(query) { box.value = query || box.value; show(query); },
    focus() { box.select(); },
  };
}
