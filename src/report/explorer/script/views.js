// Makes what the explorer shows of a cluster and of a node. Their addresses are `#c` and `#n` with a number.

/** The most nodes in a drawing. */
const MAX_DRAWN = 120;

class Views {
  constructor(nodes, clusters) {
    Object.assign(this, { nodes, clusters, edges: null });
  }

  /** Returns the labels of a cluster's most central members, which name it. */
  nameParts(cluster, maxLength) {
    if (!cluster.parent) return ["All clusters"];
    return [...new Set(cluster.leaders.map(node => shortened(headword(this.nodes.get(node).label), maxLength)))];
  }

  name(parts) {
    return parts.flatMap(part => [" · ", element("bdi", {}, part)]).slice(1);
  }

  /** Says what a cluster is called in the user's files. */
  reference(cluster) {
    const level = this.clusters.levelCount > 1 ? ` of level ${cluster.level}` : "";
    return `Cluster ${this.clusters.labels[cluster.index]}${level}`;
  }

  clusterLink(cluster, parts = this.nameParts(cluster, 28)) {
    const title = cluster.parent ? `${this.reference(cluster)}: ${counted(cluster.size, "node")}` : "";
    return element("a", { href: `#c${cluster.index}`, title }, ...this.name(parts));
  }

  nodeLink(node) {
    const { id, label } = this.nodes.get(node);
    return element("a", { href: `#n${node}`, title: id }, element("bdi", {}, shortened(label, 80)));
  }

  /** Makes the links to the clusters of a path, each by the first of its names that none before it took. */
  trail(path) {
    const taken = [];
    return path.flatMap(cluster => {
      const parts = this.nameParts(cluster, 28);
      taken.push(parts.find(part => !taken.includes(part)) ?? parts[0]);
      return [" › ", this.clusterLink(cluster, taken.slice(-1))];
    }).slice(1);
  }

  /** Makes a line of the search's matches: the node, and its path of clusters. */
  match(node) {
    const { id, text } = this.nodes.get(node);
    const path = this.clusters.path(this.clusters.leafOf(node)).slice(1);
    const trail = element("small.trail", {}, "in ", ...this.trail(path));
    return [this.nodeLink(node), element("span", {}, text && element("bdi", {}, shortened(id, 40))), trail];
  }

  /** Makes a whole view. `path` leads to it, and ends in the cluster that the way back goes to. */
  frame(path, title, facts, pictures, lists) {
    const up = path.length > 0 && element("a.up", { href: `#c${path.at(-1).index}`, title: "Escape" }, "← Back");
    return [
      element("nav", { "aria-label": "Path of clusters" }, up, ...this.trail(path)),
      element("h2", { tabindex: -1 }, ...title),
      element("p", {}, ...facts),
      element("div.panes", {}, element("div", {}, ...pictures), element("div", {}, ...lists)),
    ];
  }

  list(id, heading, items, firstCount, render) {
    return items.length > 0 && element("div", { id }, element("h3", {}, heading), growingList(items, firstCount, render));
  }

  draw(nodes, colourOf) {
    const mark = node =>
      ({ label: this.nodes.get(node).label, href: `#n${node}`, degree: this.nodes.degrees[node], colour: colourOf(node) });
    return network(nodes.map(mark), this.edges.among(nodes));
  }

  /** Lists a cluster's nodes: its leaders, and then the others by degree. */
  members(cluster) {
    const { degrees } = this.nodes;
    const count = cluster.last - cluster.first;
    // One number holds both keys, since sorting numbers is far faster than sorting by a function.
    const keys = Float64Array.from({ length: count }, (_, at) => at - degrees[cluster.first + at] * count).sort();
    const byDegree = Array.from(keys, key => cluster.first + (key % count + count) % count);
    return cluster.leaders.concat(byDegree.filter(node => !cluster.leaders.includes(node)));
  }

  tiles(children) {
    const tile = child => element(
      "a", { href: `#c${child.index}`, title: `${this.nameParts(child, 60).join(" · ")}\n${counted(child.size, "node")}` },
      element("div", {}, ...this.nameParts(child, 40).map(part => element("bdi", {}, part)), element("small", {}, counted(child.size, "node"))));
    const { map, shown } = treemap(children, tile);
    const sizeOf = clusters => clusters.reduce((sum, cluster) => sum + cluster.size, 0);
    const rest = shown.length < children.length
      ? ` These are the ${shown.length} largest, with ${percent(sizeOf(shown) / children[0].parent.size)} of the nodes.` : "";
    return [map, element("p.caption", {}, `A tile's area is its number of nodes. Click one to open it.${rest}`)];
  }

  cluster(cluster) {
    const children = this.clusters.children(cluster);
    const members = cluster.parent ? this.members(cluster) : [];
    const pictures = children.length > 0 ? this.tiles(children) : [];
    if (members.length > 0 && (children.length === 0 || cluster.size <= MAX_DRAWN)) {
      const colourOf = node => `c${Math.max(0, children.findLastIndex(child => child.first <= node)) % 7}`;
      const drawn = members.slice(0, MAX_DRAWN);
      const which = drawn.length < cluster.size ? `Its ${drawn.length} leading members` : "Its nodes";
      pictures.unshift(this.draw(drawn, colourOf), element("p.caption", {}, `${which} and their edges. Click one to open it.`));
    }
    const facts = cluster.parent
      ? `${this.reference(cluster)}. It has ${counted(cluster.size, "node")}, and ${percent(cluster.leaving)} of their edges' weight leads outside.`
      : "A cluster is named after its most central members: those with the most weight inside it.";
    const sized = child => [this.clusterLink(child), element("span", {}, number(child.size))];
    const shared = ({ index, share }) => [this.clusterLink(this.clusters.all[index]), element("span", {}, percent(share))];
    const withDegree = node => [this.nodeLink(node), element("span", {}, counted(this.nodes.degrees[node], "edge"))];
    const kept = members.length < cluster.size ? `${number(members.length)} leading members` : counted(members.length, "member");
    return this.frame(this.clusters.path(cluster).slice(0, -1), this.name(this.nameParts(cluster, 50)), [facts], pictures, [
      this.list("parts", counted(children.length, cluster.parent ? "sub-cluster" : "cluster"), children, cluster.parent ? 7 : 18, sized),
      this.list("neighbours", "Strongest neighbours, by share of what leads outside", cluster.neighbours, 6, shared),
      this.list("members", kept, members, children.length > 0 ? 5 : 12, withDegree),
    ]);
  }

  node(node) {
    const { id, text, label } = this.nodes.get(node);
    const { degrees } = this.nodes;
    const leaf = this.clusters.leafOf(node);
    const strongestFirst = (a, b) => b.strength - a.strength || degrees[b.node] - degrees[a.node];
    const around = this.edges.around(node).sort(strongestFirst).map(edge => edge.node);
    const isNear = other => this.clusters.leafOf(other) === leaf;
    const drawing = this.draw([node, ...around.slice(0, 40)], other => (other === node ? "c1" : isNear(other) ? "c0" : "other"));
    const caption = element("p.caption", {}, "The node and its strongest neighbours. Those of other clusters are grey.");
    const kept = around.length < degrees[node] ? `, of which this page holds ${number(around.length)}` : "";
    const facts = [text && "Node ", text && element("bdi", {}, id), text && ". ", `It has ${counted(degrees[node], "edge")}${kept}.`];
    const placed = other => [this.nodeLink(other), !isNear(other) && element("span", {}, "in ", ...this.trail([this.clusters.leafOf(other)]))];
    const sized = cluster => [this.clusterLink(cluster), element("span", {}, number(cluster.size))];
    const path = this.clusters.path(leaf);
    return this.frame(path, [element("bdi", {}, label)], facts, [drawing, caption], [
      this.list("path", "Its clusters, largest first", path.slice(1), path.length, sized),
      this.list("edges", "Its neighbours", around, 12, placed),
    ]);
  }

  /** Returns the view at an address, or that of the whole graph if there is none. */
  at(address) {
    const [, kind, index] = address.match(/^#([cn])(\d+)$/) ?? [];
    if (kind === "n" && Number(index) < this.nodes.count) return this.node(Number(index));
    return this.cluster((kind === "c" && this.clusters.all[Number(index)]) || this.clusters.all[0]);
  }
}
