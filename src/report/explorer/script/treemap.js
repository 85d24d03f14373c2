// Draws clusters as tiles whose areas are their sizes (Bruls, Huizing and van Wijk's squarified treemap).

/** The most tiles, and the least pixels that get one. */
const MAX_TILES = 48;
const MIN_TILE_AREA = 5200;
/** Tiles hold lines of text, so they aim to be this many times as wide as high. */
const TILE_ASPECT = 1.7;
const FONT_SIZES = [14, 12.5, 11];

/** Returns a rectangle for each size, in fractions of a whole that is `aspect` times as wide as high. */
function squarify(sizes, aspect) {
  const total = sizes.reduce((sum, size) => sum + size, 0);
  const areas = sizes.map(size => size / total * aspect);
  const free = { x: 0, y: 0, width: aspect, height: 1 };
  const tiles = [];
  while (tiles.length < areas.length) {
    const isColumn = free.width >= free.height;
    const side = isColumn ? free.height : free.width;
    const stripOf = count => areas.slice(tiles.length, tiles.length + count);
    const depthOf = strip => strip.reduce((sum, area) => sum + area, 0) / side;
    const worstRatio = strip => {
      const square = depthOf(strip) ** 2;
      return Math.max(...strip.map(area => Math.max(area / square, square / area)));
    };
    let count = 1;
    while (tiles.length + count < areas.length && worstRatio(stripOf(count + 1)) <= worstRatio(stripOf(count))) count++;
    const strip = stripOf(count);
    const depth = depthOf(strip);
    let along = 0;
    for (const area of strip) {
      const length = area / depth;
      tiles.push(isColumn
        ? { x: free.x, y: free.y + along, width: depth, height: length }
        : { x: free.x + along, y: free.y, width: length, height: depth });
      along += length;
    }
    if (isColumn) { free.x += depth; free.width -= depth; } else { free.y += depth; free.height -= depth; }
  }
  return tiles.map(tile => ({ ...tile, x: tile.x / aspect, width: tile.width / aspect }));
}

/** Fills a tile with its first name whole, and then with its size and its other names while they fit. */
function nameTile(tile, { names, size, tag }) {
  const text = tile.appendChild(element("div", {}));
  const line = name => element("bdi", {}, ...name.split(/(?<=[/._])/).flatMap(part => [part, element("wbr", {})]));
  const fits = () => text.offsetHeight <= tile.clientHeight && text.scrollWidth <= text.clientWidth;
  const fitsAt = pixels => { text.style.fontSize = `${pixels}px`; return fits(); };
  const tryAdding = (added, before = null) => { text.insertBefore(added, before); return fits() || added.remove(); };
  text.append(line(names[0]));
  if (!FONT_SIZES.slice(tile.clientHeight > 90 ? 0 : 1).some(fitsAt)) {
    text.style.overflowWrap = "anywhere";
    if (!fits()) { text.replaceChildren(); tryAdding(element("small", {}, tag)); return; }
  }
  const count = element("small", {}, size);
  if (tryAdding(count)) names.slice(1).every(name => tryAdding(line(name), count));
}

/**
 * Draws the largest of some clusters, which come largest first, with a caption. `describe` gives a cluster's `href`,
 * `title`, `names`, `size` and `tag`.
 */
function treemap(clusters, nodeCount, describe) {
  const caption = element("p.caption", {});
  const map = picture("treemap", (holder, mapWidth, mapHeight) => {
    holder.style.height = `${mapHeight}px`;
    let area = 0;
    const fits = cluster => cluster.size * mapWidth * mapHeight >= MIN_TILE_AREA * (area += cluster.size);
    const sizes = clusters.slice(0, MAX_TILES).filter(fits).map(cluster => cluster.size);
    squarify(sizes, mapWidth / mapHeight / TILE_ASPECT).forEach(({ x, y, width, height }, rank) => {
      const facts = describe(clusters[rank]);
      // The list beside the map has the same links, so the keyboard passes over these.
      const tile = holder.appendChild(element(`a.c${rank % 7}`, { href: facts.href, title: facts.title, tabindex: -1 }));
      tile.style.cssText = `left:${100 * x}%;top:${100 * y}%;width:${100 * width}%;height:${100 * height}%`;
      nameTile(tile, facts);
    });
    const share = percent(sizes.reduce((sum, size) => sum + size, 0) / nodeCount);
    const rest = sizes.length < clusters.length ? ` These are the ${sizes.length} largest, with ${share} of the nodes.` : "";
    caption.textContent = `A tile's area is its number of nodes. Click one to open it.${rest}`;
  });
  return [map, caption];
}
