// How a cell's state looks on a canvas: by shape as well as by colour, the same in the grid, the map and the legend.
import { h } from './dom.js';
import { FAILED, IDLE, ON_AIR, SEVERAL } from './network.js';
import { LTE, NR } from './radios.js';

const COLOURS = /** @type {const} */ (
  ['text', 'muted', 'line', 'edge', 'surface', 'sunken', 'accent', 'air', 'on-air', 'bad']);

/** @typedef {Record<typeof COLOURS[number] | 'font', string>} Palette */
/** @typedef {{pen: CanvasRenderingContext2D, palette: Palette}} Surface */

/**
 * Clears the canvas at this size in CSS pixels, and reads the theme's colours.
 * @param {HTMLCanvasElement} canvas
 * @param {number} width
 * @param {number} height
 * @returns {Surface}
 */
export function prepare(canvas, width, height) {
  canvas.width = Math.round(width * devicePixelRatio);
  canvas.height = Math.round(height * devicePixelRatio);
  canvas.style.width = `${width}px`;
  canvas.style.height = `${height}px`;
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext('2d'));
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.textBaseline = 'middle';
  const style = getComputedStyle(document.documentElement);
  const colours = Object.fromEntries(COLOURS.map((name) => [name, style.getPropertyValue(`--${name}`)]));
  return { pen, palette: /** @type {Palette} */ ({ ...colours, font: style.fontFamily }) };
}

/**
 * Fills and strokes the current path.
 * @param {CanvasRenderingContext2D} pen
 * @param {string} fill or empty
 * @param {string} stroke or empty
 * @param {number} [width]
 */
export function paint(pen, fill, stroke, width = 1) {
  if (fill) {
    pen.fillStyle = fill;
    pen.fill();
  }
  if (stroke) {
    pen.strokeStyle = stroke;
    pen.lineWidth = width;
    pen.stroke();
  }
  pen.beginPath();
}

/**
 * @param {Surface} surface
 * @param {string} text
 * @param {number} x
 * @param {number} y
 * @param {{size: number, colour: string, align?: CanvasTextAlign, bold?: boolean, width?: number}} style
 */
export function write({ pen, palette }, text, x, y, { size, colour, align = 'left', bold = false, width }) {
  pen.font = `${bold ? 600 : 400} ${size}px ${palette.font}`;
  pen.textAlign = align;
  pen.fillStyle = colour;
  pen.fillText(text, x, y, width);
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {number} x of the centre
 * @param {number} y
 * @param {number} reach from there to a corner
 */
export function traceDiamond(pen, x, y, reach) {
  pen.moveTo(x, y - reach);
  pen.lineTo(x + reach, y);
  pen.lineTo(x, y + reach);
  pen.lineTo(x - reach, y);
  pen.closePath();
  pen.lineJoin = 'round';
}

/**
 * @param {Surface} surface
 * @param {number} state
 * @param {number} x of the centre
 * @param {number} y
 * @param {number} size
 */
function drawNrMark(surface, state, x, y, size) {
  const { pen, palette } = surface, reach = size * 0.55, width = Math.max(1.2, size / 14);
  traceDiamond(pen, x, y, state === ON_AIR ? reach : reach - width);
  if (state === ON_AIR) paint(pen, palette.air, '');
  else if (state === SEVERAL) paint(pen, '', palette.air, width);
  else paint(pen, palette.surface, state === FAILED ? palette.bad : palette.edge);
  if (state === SEVERAL) drawNrMark(surface, ON_AIR, x, y, size * 0.64);
  if (state === FAILED) drawMark(surface, FAILED, x, y, size * 0.56);
}

/**
 * Idle is a hollow square, on air a disc, several warnings a disc in a ring, and failed a cross. On NR each is a
 * diamond.
 * @param {Surface} surface
 * @param {number} state
 * @param {number} x of the centre
 * @param {number} y
 * @param {number} size
 * @param {import('./radios.js').Radio} [radio]
 */
export function drawMark(surface, state, x, y, size, radio = LTE) {
  const { pen, palette } = surface, half = size / 2;
  if (radio === NR) {
    drawNrMark(surface, state, x, y, size);
  } else if (state === IDLE) {
    pen.roundRect(x - half * 0.86, y - half * 0.86, size * 0.86, size * 0.86, size / 7);
    paint(pen, palette.surface, palette.edge);
  } else if (state === FAILED) {
    const arm = half * 0.62;
    for (const side of [-arm, arm]) {
      pen.moveTo(x - arm, y - side);
      pen.lineTo(x + arm, y + side);
    }
    pen.lineCap = 'round';
    paint(pen, '', palette.bad, Math.max(2, size / 7));
  } else {
    pen.arc(x, y, state === SEVERAL ? half * 0.64 : half, 0, 2 * Math.PI);
    paint(pen, palette.air, '');
    if (state !== SEVERAL) return;
    const width = Math.max(1.2, size / 14);
    pen.arc(x, y, half - width / 2, 0, 2 * Math.PI);
    paint(pen, '', palette.air, width);
  }
}

/**
 * The one state that stands for a group of cells: a failure is never hidden, nor is a broadcast.
 * @param {ArrayLike<number>} totals by state
 */
export const leadingState = (totals) => [FAILED, SEVERAL, ON_AIR].find((state) => totals[state]) ?? IDLE;

/**
 * @param {number} state
 * @param {number} size
 * @param {import('./radios.js').Radio} radio
 */
export function markIcon(state, size, radio) {
  const canvas = h('canvas', { 'aria-hidden': true });
  drawMark(prepare(canvas, size, size), state, size / 2, size / 2, size, radio);
  return canvas;
}
