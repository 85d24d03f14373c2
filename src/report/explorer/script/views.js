// Makes what the explorer shows of a cluster and of a node. Their addresses are `#c` and `#n` with a number.
// `#c0` lists the clusters, and `#b` the broadest groups of them.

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

  /** Says what a group is, with its label in the user's files. */
  tag(group) {
    const kind = ["part", "cluster", "broader group"][1 + Math.sign(group.level - this.clusters.mainLevel)];
    return `${kind} ${this.clusters.labels[group.index]}`;
  }

  /** Does the same in full. Only the clusters' labels are in the clustering, and the others in a column of the hierarchy. */
  reference(group) {
    const main = this.clusters.mainOf(group);
    const where = main === group ? "" : ` (level ${group.level})${main ? ` of ${this.tag(main)}` : ""}`;
    return this.tag(group).replace(/^./, letter => letter.toUpperCase()) + where;
  }

  /** Makes a line of a list of groups. */
  line(group, figure = number(group.size)) {
    return [element("bdi.tag", {}, this.tag(group)), this.clusterLink(group), element("span", {}, figure)];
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
      const tag = cluster.parent && cluster.level >= this.clusters.mainLevel ? [" (", element("bdi", {}, this.tag(cluster)), ")"] : [];
      return [" › ", this.clusterLink(cluster, taken.slice(-1)), ...tag];
    }).slice(1);
  }

  /** Makes a line of the search's matches: the node, and its path of clusters. */
  match(node) {
    const { id, text } = this.nodes.get(node);
    const path = this.clusters.path(this.clusters.leafOf(node)).filter(group => group.level <= this.clusters.mainLevel);
    const trail = path.length > 0 && element("small.trail", {}, "in ", ...this.trail(path));
    return [this.nodeLink(node), element("span", {}, text && element("bdi", {}, shortened(id, 40))), trail];
  }

  /** Makes a whole view. `path` leads to it, and ends in the cluster that the way up goes to. */
  frame(path, title, facts, pictures, lists) {
    const up = path.length > 0 && element("a.up", { href: `#c${path.at(-1).index}`, title: "Escape" }, "↑ Up");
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

  tiles(groups, nodeCount) {
    return treemap(groups, nodeCount, group => ({
      href: `#c${group.index}`,
      title: `${this.reference(group)}\n${this.nameParts(group, 60).join(" · ")}\n${counted(group.size, "node")}`,
      names: this.nameParts(group, 44),
      size: counted(group.size, "node"),
      tag: this.tag(group),
    }));
  }

  /** Makes the first view, of the clusters, or else that of the broadest groups. */
  overview(isBroad) {
    const { all: [root], main, mainLevel, mainCount } = this.clusters;
    const broadest = root.level > mainLevel + 1 ? this.clusters.children(root) : [];
    const groups = isBroad ? broadest : main;
    const title = isBroad ? `${counted(broadest.length, "broader group")} of the clusters` : counted(mainCount, "cluster");
    const other = !isBroad && broadest.length > 0 && element("a", { href: "#b" }, "See the broader groups that they form.");
    const facts = ["Each is named after the members with the most weight inside it. ", other];
    return this.frame(isBroad ? [root] : [], [title], facts, this.tiles(groups, root.size), [
      this.list("parts", "Largest first, with their nodes", groups, 17, group => this.line(group)),
    ]);
  }

  /** Makes the buttons for a group's ids, and says how to get those that the page lacks. */
  ids(group, members) {
    const buttons = idButtons(() => members.map(node => this.nodes.get(node).id), this.tag(group));
    const advice = `These are the ${number(members.length)} on this page. “orcagraph export --only-clusters” writes all.`;
    if (members.length < group.size) buttons.append(element("p.caption", {}, advice));
    return buttons;
  }

  cluster(cluster) {
    const children = this.clusters.children(cluster);
    const members = this.members(cluster);
    const pictures = children.length > 0 ? this.tiles(children, cluster.size) : [];
    if (members.length > 0 && (children.length === 0 || cluster.size <= MAX_DRAWN)) {
      const colourOf = node => `c${Math.max(0, children.findLastIndex(child => child.first <= node)) % 7}`;
      const drawn = members.slice(0, MAX_DRAWN);
      const which = drawn.length < cluster.size ? `Its ${drawn.length} leading members` : "Its nodes";
      pictures.unshift(this.draw(drawn, colourOf), element("p.caption", {}, `${which} and their edges. Click one to open it.`));
    }
    const leaving = `${percent(cluster.leaving)} of their edges' weight leads outside`;
    const facts = `${this.reference(cluster)}. It has ${counted(cluster.size, "node")}, and ${leaving}.`;
    const { mainLevel } = this.clusters;
    const noun = cluster.level <= mainLevel ? "part" : children.every(child => child.level === mainLevel) ? "cluster" : "group";
    const shared = ({ index, share }) => this.line(this.clusters.all[index], percent(share));
    const withDegree = node => [this.nodeLink(node), element("span", {}, counted(this.nodes.degrees[node], "edge"))];
    const kept = members.length < cluster.size ? `${number(members.length)} leading members` : counted(members.length, "member");
    return this.frame(this.clusters.path(cluster).slice(0, -1), this.name(this.nameParts(cluster, 50)), [facts], pictures, [
      this.ids(cluster, members),
      this.list("parts", counted(children.length, noun), children, 7, child => this.line(child)),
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
    const clusterOf = other => this.clusters.mainOf(this.clusters.leafOf(other));
    const isNear = other => clusterOf(other) === clusterOf(node);
    const drawing = this.draw([node, ...around.slice(0, 40)], other => (other === node ? "c1" : isNear(other) ? "c0" : "other"));
    const caption = element("p.caption", {}, "The node and its strongest neighbours. Those of other clusters are grey.");
    const kept = around.length < degrees[node] ? `, of which this page holds ${number(around.length)}` : "";
    const facts = [text && "Node ", text && element("bdi", {}, id), text && ". ", `It has ${counted(degrees[node], "edge")}${kept}.`];
    const outside = other => element("span", {}, "in ", ...this.trail([clusterOf(other)]));
    const placed = other => [this.nodeLink(other), !isNear(other) && clusterOf(other) && outside(other)];
    const path = this.clusters.path(leaf);
    return this.frame(path, [element("bdi", {}, label)], facts, [drawing, caption], [
      this.list("path", "Where it lies, largest first", path.slice(1), path.length, group => this.line(group)),
      this.list("edges", "Its neighbours", around, 12, placed),
    ]);
  }

  /** Returns the view at an address, or that of the whole graph if there is none. */
  at(address) {
    const [, kind, index] = address.match(/^#([cn])(\d+)$/) ?? [];
    if (kind === "n" && Number(index) < this.nodes.count) return this.node(Number(index));
    const group = kind === "c" && this.clusters.all[Number(index)];
    return group && group.parent ? this.cluster(group) : this.overview(address === "#b");
  }
}
