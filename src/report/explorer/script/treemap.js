// Draws clusters as tiles whose areas are their sizes (Bruls, Huizing and van Wijk's squarified treemap).

/** The most tiles, and the least share of the area that gets one. */
const MAX_TILES = 48;
const MIN_TILE_SHARE = 0.002;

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

/** Draws the largest of some clusters, which come largest first. `makeTile` returns a cluster's element. */
function treemap(clusters, makeTile) {
  let area = 0;
  const fits = cluster => cluster.size >= MIN_TILE_SHARE * (area += cluster.size);
  const shown = clusters.slice(0, MAX_TILES).filter(fits);
  const map = element("div.treemap", {});
  squarify(shown.map(cluster => cluster.size), 4 / 3).forEach(({ x, y, width, height }, rank) => {
    const tile = makeTile(shown[rank]);
    tile.classList.add(`c${rank % 7}`);
    // The list beside the map has the same links, so the keyboard passes over these.
    tile.tabIndex = -1;
    tile.style.cssText = `left:${100 * x}%;top:${100 * y}%;width:${100 * width}%;height:${100 * height}%`;
    map.append(tile);
  });
  return { map, shown };
}
