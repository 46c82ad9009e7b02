// The cells on the map's canvas: each by itself where there is room, and gathered where there is not.
import { drawMark, paint, traceDiamond, write } from './marks.js';
import { FAILED, IDLE, ON_AIR, SEVERAL } from './network.js';
import { LTE, NR } from './radios.js';

/** With more cells in sight than this, they are gathered into squares. */
const MOST_MARKS = 900;
/** Of each radio. */
const MOST_ON_A_MAST = 6;

/**
 * Something drawn: one cell, or a number of them with `totals` by state. `nr` of its cells are NR's.
 * @typedef {object} Spot
 * @property {number} x
 * @property {number} y
 * @property {number} size
 * @property {number} cell
 * @property {number} cells
 * @property {number} nr
 * @property {ArrayLike<number>} totals
 */

/**
 * The part of the plane that is in sight: its scale, its corner in pixels at that scale, and its size.
 * @typedef {{scale: number, left: number, top: number, width: number, height: number}} Sight
 */

/**
 * Groups the spots that would cover each other.
 * @param {Spot[]} spots
 * @param {number} reach
 */
function crowds(spots, reach) {
  /** @type {Spot[][]} */
  const groups = [];
  for (const spot of spots) {
    const near = groups.find(([first]) => Math.abs(first.x - spot.x) < reach && Math.abs(first.y - spot.y) < reach);
    if (near) near.push(spot);
    else groups.push([spot]);
  }
  return groups;
}

/**
 * Whether these are a few cells of one eNB, of one gNB, or of one of each.
 * @param {Uint32Array} cells
 * @param {import('./network.js').Network} network
 */
const isOneMast = (cells, network) => [LTE, NR].every((radio) => {
  const own = cells.filter((cell) => network.radio(cell) === radio);
  return own.length <= MOST_ON_A_MAST && own.every((cell) => network.enb(cell) === network.enb(own[0]));
});

/**
 * The cells of one mast are fanned out around it, and a larger crowd becomes one spot.
 * @param {Spot[]} crowd
 * @param {import('./network.js').Network} network
 * @param {boolean} closest whether no zoom could part them
 * @returns {Spot[]}
 */
function untangle(crowd, network, closest) {
  const [{ size, cell }] = crowd, cells = crowd.length;
  if (crowd.every((a) => crowd.every((b) => a === b || Math.hypot(a.x - b.x, a.y - b.y) >= size))) return crowd;
  const x = crowd.reduce((sum, spot) => sum + spot.x, 0) / cells;
  const y = crowd.reduce((sum, spot) => sum + spot.y, 0) / cells;
  const all = Uint32Array.from(crowd, (spot) => spot.cell);
  if (!closest && !isOneMast(all, network)) {
    return [{ x, y, size: size * 1.7, cell, cells, nr: network.countNr(all), totals: network.tally(all) }];
  }
  const radius = size * 0.56 / Math.sin(Math.PI / Math.min(cells, 24)), step = 2 * Math.PI / cells;
  return crowd.map((spot, i) => ({ ...spot, x: x + radius * Math.sin(i * step), y: y - radius * Math.cos(i * step) }));
}

/**
 * @param {import('./network.js').Network} network
 * @param {Uint32Array} cells
 * @param {import('./positions.js').Positions} positions
 * @param {Sight} sight
 * @param {number} unit 1rem
 * @param {boolean} closest whether this is the closest zoom
 * @returns {Spot[]}
 */
export function findSpots(network, cells, { xs, ys }, { scale, left, top, width, height }, unit, closest) {
  const side = Math.round(unit), { states } = network;
  // The squares are fixed to the ground, so that they do not shimmer as the map moves.
  const shiftX = ((left % side) + side) % side, shiftY = ((top % side) + side) % side;
  const columns = Math.ceil(width / side) + 2, rows = Math.ceil(height / side) + 2;
  const tallies = new Uint32Array(columns * rows * 4), samples = new Int32Array(columns * rows).fill(-1);
  const nrTallies = new Uint32Array(columns * rows), inSight = [];
  for (let i = 0; i < cells.length; i++) {
    const cell = cells[i], x = xs[cell] * scale - left, y = ys[cell] * scale - top;
    if (!(x >= 0 && x < width && y >= 0 && y < height)) continue;
    const square = Math.floor((y + shiftY) / side) * columns + Math.floor((x + shiftX) / side);
    tallies[square * 4 + states[cell]]++;
    if (network.radio(cell) === NR) nrTallies[square]++;
    samples[square] = cell;
    if (inSight.length <= MOST_MARKS) inSight.push({ cell, x, y });
  }
  if (inSight.length <= MOST_MARKS) {
    const size = unit * (inSight.length > MOST_MARKS / 6 ? 0.65 : 1);
    const spots = inSight.map((at) => {
      const alone = Uint32Array.of(at.cell);
      return { ...at, size, cells: 1, nr: network.countNr(alone), totals: network.tally(alone) };
    });
    // A mast with both radios has a wider fan.
    const reach = (network.hasBothRadios() ? 3.3 : 2) * size;
    return crowds(spots, reach).flatMap((crowd) => untangle(crowd, network, closest));
  }
  return [...samples].flatMap((cell, square) => {
    if (cell < 0) return [];
    const totals = tallies.subarray(square * 4, square * 4 + 4);
    return {
      x: (square % columns + 0.5) * side - shiftX, y: (Math.floor(square / columns) + 0.5) * side - shiftY,
      size: side * 0.86, cell, cells: totals.reduce((sum, part) => sum + part), nr: nrTallies[square], totals,
    };
  });
}

/**
 * The radio whose marks it is drawn with.
 * @param {Spot} spot
 */
const radioOfSpot = ({ cells, nr }) => (nr === cells ? NR : LTE);

/**
 * A spot with cells of both radios has LTE's mark, and this on it.
 * @param {import('./marks.js').Surface} surface
 * @param {number} x
 * @param {number} y
 * @param {number} reach
 */
function drawNrBadge({ pen, palette }, x, y, reach) {
  traceDiamond(pen, x, y, reach);
  paint(pen, palette.surface, palette.muted);
}

/**
 * A square that is partly on air has a smaller disc, and one with a failed cell has a cross.
 * @param {import('./marks.js').Surface} surface
 * @param {Spot} spot
 */
function drawSmall(surface, spot) {
  const { x, y, size, totals } = spot, radio = radioOfSpot(spot);
  const onAir = totals[ON_AIR] + totals[SEVERAL], share = onAir / (onAir + totals[IDLE]);
  const disc = size * (share < 1 ? 0.4 + share / 3 : 1);
  if (totals[IDLE]) drawMark(surface, IDLE, x, y, size, radio);
  if (onAir) drawMark(surface, totals[SEVERAL] ? SEVERAL : ON_AIR, x, y, disc, radio);
  if (totals[FAILED] && radio === NR) drawMark(surface, FAILED, x, y, size, NR);
  else if (totals[FAILED]) drawCross(surface, x, y, size);
  if (spot.nr && radio === LTE) drawNrBadge(surface, x + size * 0.36, y - size * 0.36, size * 0.22);
}

/**
 * @param {import('./marks.js').Surface} surface
 * @param {number} x
 * @param {number} y
 * @param {number} size
 */
function drawCross(surface, x, y, size) {
  surface.pen.arc(x, y, size / 2, 0, 2 * Math.PI);
  paint(surface.pen, surface.palette.surface, '');
  drawMark(surface, FAILED, x, y, size);
}

/**
 * A crowd shows how many it is, with a mark in a corner for what only some of them are doing.
 * @param {import('./marks.js').Surface} surface
 * @param {Spot} spot
 */
function drawCrowd(surface, spot) {
  const { x, y, size, cells, totals } = spot, radio = radioOfSpot(spot);
  const onAir = totals[ON_AIR] + totals[SEVERAL], all = onAir === cells, corner = size * 0.42;
  drawMark(surface, all ? ON_AIR : IDLE, x, y, size, radio);
  write(surface, String(cells), x, y + 1,
    { size: size * 0.45, colour: surface.palette[all ? 'on-air' : 'text'], align: 'center', bold: true, width: size });
  if (onAir && !all) drawMark(surface, ON_AIR, x - corner, y + corner, size * 0.45, radio);
  if (totals[FAILED]) drawCross(surface, x + corner, y + corner, size * 0.55);
  if (spot.nr && radio === LTE) drawNrBadge(surface, x + corner, y - corner, size * 0.22);
}

/**
 * @param {import('./marks.js').Surface} surface
 * @param {Spot[]} spots
 * @param {number} unit 1rem
 */
export function drawSpots(surface, spots, unit) {
  for (const spot of spots) (spot.size > 1.5 * unit ? drawCrowd : drawSmall)(surface, spot);
}
