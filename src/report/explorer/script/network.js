// Draws some nodes and the edges among them.

const MARGIN = 28;
const LETTER_WIDTH = 6.7;

/** Returns the hops between all pairs. Nodes that no path joins count as a little further than the furthest. */
function distances(count, edges) {
  const rows = Array.from({ length: count }, () => []);
  for (const { from, to } of edges) { rows[from].push(to); rows[to].push(from); }
  const hops = rows.map((_, source) => {
    const row = new Array(count).fill(-1);
    row[source] = 0;
    const queue = [source];
    for (const node of queue) {
      for (const other of rows[node]) if (row[other] < 0) { row[other] = row[node] + 1; queue.push(other); }
    }
    return row;
  });
  const furthest = Math.max(1, ...hops.map(row => Math.max(...row)));
  return hops.map(row => row.map(value => (value < 0 ? 0.6 * furthest + 1 : value)));
}

/** Places nodes by stress majorization (Gansner, Koren and North), from a sunflower, and fits them to the drawing. */
function place(count, edges, width, height) {
  const hops = distances(count, edges);
  const points = hops.map((_, rank) => [Math.cos(2.4 * rank), Math.sin(2.4 * rank)].map(it => it * Math.sqrt(rank)));
  for (let round = 0; round < 150 && count > 1; round++) {
    points.forEach((point, node) => {
      let x = 0;
      let y = 0;
      let total = 0;
      points.forEach((other, index) => {
        if (index === node) return;
        const weight = 1 / hops[node][index];
        const dx = point[0] - other[0];
        const dy = point[1] - other[1];
        const stretch = hops[node][index] / (Math.sqrt(dx * dx + dy * dy) || 1);
        x += weight * (other[0] + dx * stretch);
        y += weight * (other[1] + dy * stretch);
        total += weight;
      });
      points[node] = [x / total, y / total];
    });
  }
  const fitted = (axis, length, margin) => {
    const values = points.map(point => point[axis]);
    const low = Math.min(...values);
    const span = Math.max(...values) - low;
    const scale = Math.min((length - 2 * margin) / (span || 1), 170);
    return values.map(value => length / 2 + (value - low - span / 2) * scale);
  };
  const ys = fitted(1, height, MARGIN);
  return fitted(0, width, 1.5 * MARGIN).map((x, node) => ({ x, y: ys[node] }));
}

/** Draws marks, each with `label`, `href`, `degree` and `colour`. Earlier ones get their labels first. */
function network(marks, edges) {
  return picture("network", (holder, width, height) => drawNetwork(holder, marks, edges, width, height));
}

function drawNetwork(holder, marks, edges, width, height) {
  holder.innerHTML = `<svg viewBox="0 0 ${width} ${height}" aria-hidden="true"></svg>`;
  const svg = holder.firstChild;
  const add = (parent, tag, attributes, text = "") => {
    const shape = parent.appendChild(document.createElementNS(svg.namespaceURI, tag));
    for (const [key, value] of Object.entries(attributes)) shape.setAttribute(key, value);
    shape.textContent = text;
    return shape;
  };
  const points = place(marks.length, edges, width, height);
  const strongest = edges.reduce((most, edge) => Math.max(most, edge.strength), 1);
  const thickness = Math.min(1.6, 20 / Math.sqrt(edges.length));
  for (const { from, to, strength } of edges) {
    const ends = { x1: points[from].x, y1: points[from].y, x2: points[to].x, y2: points[to].y };
    add(svg, "line", { ...ends, class: "link", "stroke-width": thickness * (0.25 + 0.75 * strength / strongest) });
  }
  const highestDegree = Math.max(1, ...marks.map(mark => mark.degree));
  const radii = marks.map(mark => 3.5 + 7 * Math.sqrt(mark.degree / highestDegree));
  marks.forEach((mark, index) => {
    const link = add(svg, "a", { href: mark.href, tabindex: -1 });
    add(link, "circle", { cx: points[index].x, cy: points[index].y, r: radii[index], class: `disc ${mark.colour}` });
    add(link, "title", {}, mark.label);
  });
  const taken = [];
  marks.forEach((mark, index) => {
    const text = shortened(headword(mark.label), 22);
    const half = text.length * LETTER_WIDTH / 2;
    const x = Math.max(half, Math.min(width - half, points[index].x));
    const y = points[index].y - radii[index] - 3;
    if (taken.some(other => Math.abs(other.x - x) < other.half + half + 4 && Math.abs(other.y - y) < 14)) return;
    taken.push({ x, y, half });
    add(add(svg, "a", { href: mark.href, tabindex: -1 }), "text", { x, y }, text);
  });
}
