// Unpacks the data in the page. A node is known by its position in the order of the tree.

const DIGITS = "!#$%()*+,-./0123456789;=?@ABCDEFGHIJKLMOPQRSTUVWXYZ[]^_`abcdefghijklmopqrstuvwxyz{|}~";

/** Returns the bytes of a block, or null if the page has none of that name. */
async function readBlock(name) {
  const holder = document.getElementById(`data-${name}`);
  if (!holder) return null;
  const valueOf = new Uint8Array(128);
  [...DIGITS].forEach((digit, value) => { valueOf[digit.charCodeAt(0)] = value; });
  const digits = new TextEncoder().encode(holder.textContent);
  const words = new DataView(new ArrayBuffer(digits.length / 5 * 4));
  for (let from = 0, to = 0; from < digits.length; to += 4) {
    let word = 0;
    for (const end = from + 5; from < end; from++) word = (Math.imul(word, 85) + valueOf[digits[from]]) | 0;
    words.setInt32(to, word);
  }
  const compressed = new Response(new Uint8Array(words.buffer, 0, Number(holder.dataset.bytes)));
  const unpacked = new Response(compressed.body.pipeThrough(new DecompressionStream("deflate-raw")));
  return new Uint8Array(await unpacked.arrayBuffer());
}

/** Returns the numbers of a block in LEB128. */
async function readNumbers(name) {
  const bytes = await readBlock(name);
  const numbers = new Uint32Array(bytes.length);
  let count = 0;
  for (let at = 0, shift = 0; at < bytes.length; at++) {
    numbers[count] |= (bytes[at] & 127) << shift;
    if (bytes[at] < 128) { count++; shift = 0; } else shift += 7;
  }
  return numbers.subarray(0, count);
}

async function readText(name) {
  return new TextDecoder("utf-8", { ignoreBOM: true }).decode(await readBlock(name));
}

/** Returns the last index of a sorted array whose entry is at most `value`. */
function lastAtMost(sorted, value) {
  let low = 0;
  for (let high = sorted.length; high - low > 1;) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] <= value) low = middle; else high = middle;
  }
  return low;
}

/** The ids, texts, degrees and centralities of the nodes. */
class Nodes {
  static async read() {
    return new Nodes(...await Promise.all([readText("names"), readNumbers("degrees"), readBlock("centralities")]));
  }

  constructor(lines, degrees, centralities) {
    this.centralities = centralities;
    this.lines = lines;
    this.degrees = degrees;
    this.count = degrees.length;
    this.starts = new Uint32Array(this.count + 1);
    for (let node = 0; node < this.count; node++) this.starts[node + 1] = lines.indexOf("\n", this.starts[node]) + 1;
  }

  /** Returns a node's id, its text, and its label: the text if there is one. */
  get(node) {
    const [id, text = ""] = this.lines.slice(this.starts[node], this.starts[node + 1] - 1).split("\t");
    return { id, text, label: text || id };
  }
}

/** The labels that the first view needs. It stands in for `Nodes` until those are read. */
class Leaders {
  static async read() {
    const leaders = new Leaders();
    leaders.labels = new Map((await readText("leaders")).split("\n").map(line => line.split("\t")));
    return leaders;
  }

  get(node) {
    return { label: this.labels.get(String(node)) ?? "…" };
  }
}

/**
 * The groups of all levels in preorder. The first is the whole graph, and each holds the nodes from `first` up to `last`.
 * The `main` ones are the clusters of the page's clustering, largest first.
 */
class Clusters {
  static async read({ level, clusters }) {
    return new Clusters(...await Promise.all([readNumbers("groups"), readText("labels")]), Number(level), Number(clusters));
  }

  constructor(numbers, labels, mainLevel, mainCount) {
    Object.assign(this, { mainLevel, mainCount });
    this.labels = labels.split("\n");
    this.all = [];
    let at = 0;
    const next = () => numbers[at++];
    const list = read => {
      const items = [];
      for (let left = next(); left > 0; left--) items.push(read());
      return items;
    };
    let first = 0;
    while (at < numbers.length) {
      const index = this.all.length;
      let parent = this.all[index - 1];
      while (parent && parent.end <= index) parent = parent.parent;
      const cluster = { index, parent, first, end: index + next(), size: next(), level: next() + 1 };
      first += next();
      cluster.leaving = next() / 1e4;
      cluster.leaders = list(() => cluster.first + next());
      cluster.neighbours = list(() => ({ index: next(), share: next() / 1e4 }));
      this.all.push(cluster);
    }
    for (const cluster of this.all) cluster.last = this.all[cluster.end]?.first ?? first;
    this.firsts = Uint32Array.from(this.all, cluster => cluster.first);
    this.main = this.all.filter(cluster => cluster.level === mainLevel).sort((a, b) => b.size - a.size);
  }

  children(cluster) {
    const children = [];
    for (let index = cluster.index + 1; index < cluster.end; index = this.all[index].end) children.push(this.all[index]);
    return children;
  }

  /** Returns the smallest cluster that holds a node. */
  leafOf(node) {
    return this.all[lastAtMost(this.firsts, node)];
  }

  /** Returns the main cluster that holds a group, if there is one. */
  mainOf(group) {
    return this.path(group).find(it => it.level === this.mainLevel);
  }

  /** Lists the clusters from the whole graph down to this one. */
  path(cluster) {
    return cluster.parent ? [...this.path(cluster.parent), cluster] : [cluster];
  }
}

/** The edges, each in the row of its lesser end. */
class Edges {
  static async read() {
    return new Edges(...await Promise.all([readNumbers("rows"), readNumbers("gaps"), readBlock("strengths")]));
  }

  constructor(rowLengths, gaps, strengths) {
    this.targets = gaps;
    this.strengths = strengths;
    this.starts = new Uint32Array(rowLengths.length + 1);
    for (let node = 0, edge = 0; node < rowLengths.length; node++) {
      const end = this.starts[node + 1] = edge + rowLengths[node];
      for (let target = node; edge < end; edge++) this.targets[edge] = target += gaps[edge];
    }
  }

  /** Returns an edge's strength, from 0 to 255. */
  strength(edge) {
    return this.strengths ? this.strengths[edge] : 255;
  }

  /** Lists a node's neighbours, each with the strength of its edge. */
  around(node) {
    const found = [];
    const earlier = this.targets.subarray(0, this.starts[node]);
    for (let edge = earlier.indexOf(node); edge >= 0; edge = earlier.indexOf(node, edge + 1)) {
      found.push({ node: lastAtMost(this.starts, edge), strength: this.strength(edge) });
    }
    for (let edge = this.starts[node]; edge < this.starts[node + 1]; edge++) {
      found.push({ node: this.targets[edge], strength: this.strength(edge) });
    }
    return found;
  }

  /** Lists the edges among some nodes, with their ends as indices into `nodes`. */
  among(nodes) {
    const indexOf = new Map(nodes.map((node, index) => [node, index]));
    const found = [];
    nodes.forEach((node, from) => {
      for (let edge = this.starts[node]; edge < this.starts[node + 1]; edge++) {
        const to = indexOf.get(this.targets[edge]);
        if (to !== undefined) found.push({ from, to, strength: this.strength(edge) });
      }
    });
    return found;
  }
}
