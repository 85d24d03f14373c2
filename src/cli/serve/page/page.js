// The search page. Its address says what it shows: ?q=QUESTION[&top=N] or ?row=ID.
// Texts of the store reach the page only as text nodes.
"use strict";

const PAGE = 10;
const TYPING_PAUSE_MS = 80;
const EXCERPT_LETTERS = 160;
const [input, status, view] = ["q", "status", "view"].map(id => document.getElementById(id));
let loading = new AbortController();
let typing;

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.flat().filter(child => child != null));
  return made;
}

const address = parameters => "?" + new URLSearchParams(parameters);

async function ask(path, parameters) {
  const response = await fetch("api/" + path + address(parameters), { signal: loading.signal });
  // A number too long for JavaScript keeps its digits.
  const reply = JSON.parse(await response.text(), (_, value, raw) => (Math.abs(value) > 2 ** 53 && raw?.source && typeof value === "number" ? raw.source : value));
  if (!response.ok) throw new Error(reply.error);
  return reply;
}

// Words, roughly as the store cuts and folds them. This only decides what is marked.
const WORD = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}]\p{M}*|(?:(?![\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}])[\p{L}\p{N}\p{M}])+/gu;
const fold = word => word.normalize("NFKD").replace(/[\u0300-\u036f]/g, "").toLowerCase();

// Returns the part of a text around its first match, with the words of `meant` marked.
function excerpt(text, meant) {
  const wanted = new Set(meant.flatMap(word => word.match(WORD) ?? []).map(fold));
  const marks = wanted.size ? [...text.matchAll(WORD)].filter(word => wanted.has(fold(word[0]))) : [];
  const start = Math.max(0, Math.min((marks[0]?.index ?? 0) - EXCERPT_LETTERS / 4, text.length - EXCERPT_LETTERS));
  const end = start + EXCERPT_LETTERS;
  const parts = [start > 0 ? "…" : ""];
  let done = start;
  for (const { 0: word, index } of marks.filter(mark => mark.index + mark[0].length <= end)) {
    parts.push(text.slice(done, index), element("mark", {}, word));
    done = index + word.length;
  }
  return element("bdi", {}, parts, text.slice(done, end), end < text.length ? "…" : "");
}

// A row is called by its name, a node without columns by its text, and any other by its id.
function title(id, node) {
  const isRow = id.startsWith(node.type + ":");
  return node.name ?? (isRow ? id.slice(node.type.length + 1) : node.text || id);
}

// One line for a node: its table, its name, and the fields that the question touched.
function nodeLine(reply, id, reading = []) {
  const node = reply.nodes[id];
  const own = reading.filter(read => read.node === id);
  const meant = own.filter(read => read.as === "value" && read.form !== "id").map(read => read.meant);
  const name = title(id, node);
  const isInName = column => (node.name == null ? name.split(",").includes(String(node.fields[column])) : ` ${name} `.includes(` ${node.fields[column]} `));
  const others = Object.keys(node.fields).filter(column => !isInName(column) && String(node.fields[column]) !== name);
  const leading = node.name == null ? others.slice(0, 2) : [];
  const shown = others.filter(column => leading.includes(column) || own.some(read => read.field === column));
  const field = column => element("span", { className: "field" }, " ", element("span", { className: "column" }, column, " "), excerpt(String(node.fields[column]), meant));
  return element("div", { className: "node" },
    node.type == null ? null : element("bdi", { className: "kind" }, node.type, " "),
    element("a", { href: address({ row: id }) }, excerpt(name, meant)), shown.map(field));
}

// The lines for paths that start at one node.
function tree(reply, paths, reading, isRoot) {
  const lines = [nodeLine(reply, paths[0][0], reading)];
  const onward = new Map();
  for (const [, ...rest] of paths.filter(path => path.length > 1)) onward.set(rest[0], [...(onward.get(rest[0]) ?? []), rest]);
  const subtrees = [...onward.values()].map(own => tree(reply, own, reading, false));
  if (subtrees.length === 1 && !isRoot) return [...lines, ...subtrees[0]];
  return subtrees.length ? [...lines, element("ul", { className: "branches" }, subtrees.map(own => element("li", {}, own)))] : lines;
}

function readingText(reading) {
  const taken = reading.filter(read => read.as !== "ignored" && (read.as !== "value" || (read.form && read.form !== "id")));
  const meaning = read => (read.as === "value" ? `“${read.meant}”` : `the ${read.as} ${read.meant}`);
  const ignored = reading.filter(read => read.as === "ignored").map(read => `“${read.word}”`);
  return (taken.length ? `Took ${taken.map(read => `“${read.word}” as ${meaning(read)}`).join(", ")}. ` : "") + (ignored.length ? `Ignored ${ignored.join(", ")}.` : "");
}

async function answers(question, top) {
  const reply = await ask("search", { q: question, top });
  const list = element("div", {});
  let lastReading = "";
  for (const answer of reply.answers) {
    const reading = readingText(answer.reading);
    if (reading !== lastReading) list.append(element("p", { className: "reading" }, reading || "Took the words as typed."));
    lastReading = reading;
    list.append(element("article", { className: "answer" }, tree(reply, answer.paths, answer.reading, true)));
  }
  if (reply.answers.length === top && top < 1000) {
    const more = () => {
      history.replaceState(null, "", address({ q: question, top: Math.min(3 * top, 1000) }));
      show().then(() => view.querySelectorAll(".answer")[top]?.querySelector("a").focus());
    };
    list.append(element("button", { onclick: more }, "More answers"));
  }
  const count = reply.answers.length;
  const notes = [count ? `${count} ${count > 1 ? "answers" : "answer"}.` : "No answer."];
  for (const { word, near_spellings: near } of reply.unmatched) notes.push(`Nothing holds “${word}”${near.length ? `; near it: ${near.join(", ")}` : ""}.`);
  if (!reply.complete) notes.push("The time ran out, so there may be better ones.");
  return { heading: question, note: notes.join(" "), content: [list] };
}

function neighbourList(id, firstReply, firstGroup) {
  const list = element("ul", { className: "neighbours" });
  const more = element("button", {}, "Show more");
  const add = (reply, group) => {
    const items = group.neighbours.map(ids => element("li", {}, ids.map(own => nodeLine(reply, own))));
    list.append(...items);
    more.hidden = group.next == null;
    more.onclick = () => ask("row", { id, type: group.type ?? "", from: group.next, top: 5 * PAGE })
      .then(next => add(next, next.groups[0])[0].querySelector("a").focus()).catch(fail);
    return items;
  };
  add(firstReply, firstGroup);
  return element("section", {}, element("h2", {}, firstGroup.type ?? "Neighbours", " ", element("span", { className: "kind" }, firstGroup.count.toLocaleString())), list, more);
}

async function row(id) {
  const reply = await ask("row", { id });
  const node = reply.nodes[id];
  const heading = title(id, node);
  const fields = Object.entries(node.fields).flatMap(([column, value]) => [element("dt", {}, column), element("dd", { dir: "auto" }, String(value))]);
  const groups = reply.groups.toSorted((a, b) => a.count - b.count).map(group => neighbourList(id, reply, group));
  return { heading, note: "", content: [element("bdi", { className: "kind" }, id), element("h1", { tabIndex: -1 }, excerpt(heading, [])), element("dl", {}, fields), ...groups] };
}

const HINT = "Type a name, a few words, or a question such as “orders of …”. The arrow keys move through the answers, Enter opens a row, and / comes back here.";

function fail(error) {
  if (error.name !== "AbortError") status.textContent = error instanceof TypeError ? "The server cannot be reached." : error.message;
  return error.name !== "AbortError";
}

// Shows what the address names. A newer call ends an older one.
async function show() {
  clearTimeout(typing);
  loading.abort();
  loading = new AbortController();
  const parameters = new URLSearchParams(location.search);
  const question = parameters.get("q") ?? "";
  try {
    let shown = { heading: "", note: "", content: [element("p", { className: "hint" }, HINT)] };
    if (parameters.has("row")) shown = await row(parameters.get("row"));
    else if (/[\p{L}\p{N}]/u.test(question)) shown = await answers(question, Number(parameters.get("top")) || PAGE);
    document.title = shown.heading ? `${shown.heading.slice(0, 80)} – Search` : "Search";
    status.textContent = shown.note;
    view.replaceChildren(...shown.content);
  } catch (error) {
    if (fail(error)) view.replaceChildren();
  }
}

async function arrive() {
  const parameters = new URLSearchParams(location.search);
  if (!parameters.has("row")) input.value = parameters.get("q") ?? "";
  await show();
  (view.querySelector("h1") ?? input).focus({ preventScroll: true });
}

// Typing rewrites the address of a search, and leaves that of a row to go back to.
function search() {
  const isAtRow = new URLSearchParams(location.search).has("row");
  history[isAtRow ? "pushState" : "replaceState"](null, "", input.value ? address({ q: input.value }) : location.pathname);
  return show();
}

input.addEventListener("input", () => {
  clearTimeout(typing);
  typing = setTimeout(search, TYPING_PAUSE_MS);
});
input.form.addEventListener("submit", event => {
  event.preventDefault();
  search().then(() => view.querySelector("a")?.focus());
});
view.addEventListener("click", event => {
  const link = event.target.closest("a");
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  history.pushState(null, "", link.href);
  arrive().then(() => scrollTo(0, 0));
});
addEventListener("popstate", arrive);
addEventListener("keydown", event => {
  if (event.altKey || event.ctrlKey || event.metaKey || event.isComposing) return;
  const stops = [input, ...view.querySelectorAll("a, button:not([hidden])")];
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (step) stops[Math.max(0, stops.indexOf(document.activeElement)) + step]?.focus();
  else if (event.key === "/" && document.activeElement !== input) input.select();
  else return;
  event.preventDefault();
});
arrive();
