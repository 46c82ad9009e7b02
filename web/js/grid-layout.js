// Where everything stands in the grid of cells. It takes the largest size at which all fits, and scrolls at the least.

/** Past this many cells in more than one tracking area, each area is one tile. */
const MOST_CELLS = 1500;

/** In rem. */
const LEAST_BAND = 18, LABEL = 5.4, NR_LABEL = 7;
const CELL_SIZES = [3.6, 3, 2.6, 2.3, 2, 1.8, 1.6, 1.3, 0.9];
const TILE_SIZES = [[12, 4.6], [9, 4], [6.6, 3.3], [4.6, 2.4], [3.5, 1.7]];

/** @typedef {import('./network.js').Network} Network */
/** @typedef {{x: number, y: number, width: number, height: number}} Rect */

/**
 * A rectangle that holds cells `from` to `to` of those shown.
 * @typedef {Rect & {from: number, to: number}} Box
 */

/**
 * @typedef {object} GridLayout
 * @property {Uint32Array} cells those shown
 * @property {Box[]} bands a label for each tracking area, unless the boxes are tracking areas themselves
 * @property {Box[]} boxes eNBs or tracking areas, in the cells' order
 * @property {number} pitch from one cell to the next; 0 if the boxes are tracking areas
 * @property {number} padding inside a box
 * @property {number} caption the height of an eNB's label, or 0
 * @property {number} height
 */

/**
 * Splits `from` to `to` wherever the key changes.
 * @param {Uint32Array} cells
 * @param {number} from
 * @param {number} to
 * @param {(cell: number) => number} keyOf
 */
function split(cells, from, to, keyOf) {
  const parts = [];
  for (let start = from, i = from + 1; i <= to; i++) {
    if (i < to && keyOf(cells[i]) === keyOf(cells[start])) continue;
    parts.push({ from: start, to: i });
    start = i;
  }
  return parts;
}

/**
 * @param {Uint32Array} cells
 * @param {{from: number, to: number}[]} areas
 * @param {number} room the width
 * @param {number} unit 1rem
 * @param {number[]} size
 * @returns {GridLayout}
 */
function layTiles(cells, areas, room, unit, [least, tall]) {
  const height = tall * unit, gap = height / 10, margin = 0.75 * unit;
  const columns = Math.max(1, Math.floor((room - 2 * margin + gap) / (least * unit + gap)));
  const width = (room - 2 * margin + gap) / columns - gap;
  const boxes = areas.map((area, i) => ({
    ...area, width, height, x: margin + (i % columns) * (width + gap),
    y: margin + Math.floor(i / columns) * (height + gap),
  }));
  const bottom = boxes[boxes.length - 1].y + height + margin;
  return { cells, bands: [], boxes, pitch: 0, padding: height / 7, caption: 0, height: bottom };
}

/**
 * @param {Uint32Array} cells
 * @param {{from: number, to: number}[][]} areas the eNBs of each
 * @param {number} room the width
 * @param {number} unit 1rem
 * @param {number} size
 * @param {number} abreast how many areas stand side by side
 * @param {number} label the width of an area's label
 * @returns {GridLayout}
 */
function layBands(cells, areas, room, unit, size, abreast, label) {
  const pitch = Math.round(size * unit * 1.14), padding = Math.round(pitch / 7), gap = padding + 1;
  const caption = size > 1.2 ? Math.round(1.15 * unit) : 0;
  const margin = Math.round(0.65 * unit), share = Math.floor(room / abreast);
  const mostColumns = Math.max(1, Math.floor((share - label - margin - 2 * padding) / pitch));
  /** @type {Box[]} */
  const bands = [];
  /** @type {Box[]} */
  const boxes = [];
  let top = 0, bottom = 0;
  areas.forEach((enbs, nth) => {
    const start = (nth % abreast) * share, left = start + label;
    if (!start) top = bottom;
    let x = left, y = top + margin, lowest = y;
    for (const { from, to } of enbs) {
      const columns = Math.min(to - from, mostColumns);
      const width = Math.max(columns * pitch, caption * 3.6) + 2 * padding;
      const height = Math.ceil((to - from) / columns) * pitch + caption + 2 * padding;
      if (x > left && x + width > start + share - margin) [x, y] = [left, lowest + gap];
      boxes.push({ from, to, x, y, width, height });
      lowest = Math.max(lowest, y + height);
      x += width + gap;
    }
    const height = Math.max(lowest + margin - top, 3.4 * unit);
    bands.push({ from: enbs[0].from, to: enbs[enbs.length - 1].to, x: start, y: top, width: label - gap, height });
    bottom = Math.max(bottom, top + height);
  });
  return { cells, bands, boxes, pitch, padding, caption, height: bottom };
}

/**
 * @param {Network} network
 * @param {Uint32Array} cells those to show, in the network's order
 * @param {number} width
 * @param {number} height
 * @param {number} unit 1rem
 */
export function layGrid(network, cells, width, height, unit) {
  const areas = split(cells, 0, cells.length, (cell) => network.areas[cell]);
  let tries;
  if (cells.length > MOST_CELLS && areas.length > 1) {
    tries = TILE_SIZES.map((size) => () => layTiles(cells, areas, width, unit, size));
  } else {
    const enbs = areas.map(({ from, to }) => split(cells, from, to, (cell) => network.enb(cell)));
    const ways = [1, 2, 3].filter((n) => n === 1 || (n <= areas.length && width / n > LEAST_BAND * unit));
    const label = Math.round((network.nrCount ? NR_LABEL : LABEL) * unit);
    tries = CELL_SIZES.slice(cells.length > MOST_CELLS ? -1 : 0)
      .flatMap((size) => ways.map((abreast) => () => layBands(cells, enbs, width, unit, size, abreast, label)));
  }
  let layout = tries[0]();
  for (let i = 1; i < tries.length && layout.height > height; i++) layout = tries[i]();
  return layout;
}

/**
 * @param {GridLayout} layout
 * @param {Box} box an eNB's
 * @param {number} position among the cells shown
 * @returns {Box}
 */
function cellBox({ pitch, padding, caption }, box, position) {
  const columns = Math.floor((box.width - 2 * padding) / pitch + 0.001), nth = position - box.from;
  return {
    from: position, to: position + 1, width: pitch, height: pitch,
    x: box.x + padding + (nth % columns) * pitch,
    y: box.y + padding + caption + Math.floor(nth / columns) * pitch,
  };
}

/**
 * What can be pointed at in the boxes that reach between these heights: their cells, or the tiles themselves.
 * @param {GridLayout} layout
 * @param {number} top
 * @param {number} bottom
 */
export const targetsBetween = (layout, top, bottom) => between(layout.boxes, top, bottom).flatMap((box) => (
  layout.pitch ? Array.from({ length: box.to - box.from }, (_, i) => cellBox(layout, box, box.from + i)) : [box]));

/**
 * @param {Box[]} boxes
 * @param {number} top
 * @param {number} bottom
 */
export const between = (boxes, top, bottom) => boxes.filter((box) => box.y <= bottom && box.y + box.height >= top);

/**
 * The cell or the tile at this position among the cells shown.
 * @param {GridLayout} layout
 * @param {number} position
 */
export function targetOf(layout, position) {
  const box = layout.boxes.find(({ to }) => position < to);
  return box && layout.pitch ? cellBox(layout, box, position) : box;
}
