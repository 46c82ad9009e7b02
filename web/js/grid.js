// The cells by tracking area and eNB or gNB, on a canvas that draws only what is in sight.
import { h, rem } from './dom.js';
import { count, number } from './format.js';
import { between, layGrid, targetOf, targetsBetween } from './grid-layout.js';
import { drawMark, leadingState, paint, prepare, write } from './marks.js';
import { FAILED, IDLE, ON_AIR, SEVERAL } from './network.js';

/** @typedef {import('./grid-layout.js').Box} Box */
/** @typedef {import('./marks.js').Surface} Surface */

/**
 * @typedef {object} GridHost
 * @property {(cell: number) => void} openCell
 * @property {(cell: number) => void} openArea is given a cell of it
 * @property {(cell: number) => string} describeCell
 * @property {(text: string) => void} say tells what is being pointed at
 */

export class CellGrid {
  canvas = h('canvas');
  extent = h('div', 'extent', this.canvas);
  root = h('div', {
    class: 'cell-grid', tabindex: 0, role: 'application',
    'aria-label': 'Grid of cells. The arrow keys move, and Enter opens.',
  }, this.extent);

  /** The position, among the cells shown, that the keyboard or the pointer is on; or -1. */
  cursor = -1;

  /**
   * @param {import('./network.js').Network} network
   * @param {GridHost} host
   */
  constructor(network, host) {
    this.network = network;
    this.host = host;
    this.layout = layGrid(network, new Uint32Array(), 0, 0, 1);
    new ResizeObserver(() => this.show(this.layout.cells)).observe(this.root);
    this.root.onscroll = () => this.draw();
    this.root.onkeydown = (event) => this.press(event);
    this.canvas.onmousemove = (event) => this.point(this.targetAt(event));
    this.canvas.onmouseleave = this.root.onblur = () => this.point(undefined);
    this.canvas.onclick = (event) => {
      const target = this.targetAt(event), band = this.under(this.layout.bands, event);
      if (target) this.open(target);
      else if (band) host.openArea(this.layout.cells[band.from]);
    };
  }

  /** @param {Uint32Array} cells in the network's order */
  show(cells) {
    if (cells !== this.layout.cells) this.cursor = -1;
    this.layout = layGrid(this.network, cells, this.root.clientWidth, this.root.clientHeight, rem());
    this.extent.style.height = `${this.layout.height}px`;
    this.draw();
  }

  /**
   * @param {Box[]} boxes
   * @param {MouseEvent} event
   */
  under(boxes, { offsetX: x, offsetY }) {
    const y = offsetY + this.root.scrollTop;
    return between(boxes, y, y).find((box) => x >= box.x && x < box.x + box.width);
  }

  /** @param {MouseEvent} event */
  targetAt(event) {
    const y = event.offsetY + this.root.scrollTop;
    return this.under(targetsBetween(this.layout, y, y), event);
  }

  /** @param {Box} target */
  open(target) {
    const cell = this.layout.cells[target.from];
    if (this.layout.pitch) this.host.openCell(cell);
    else this.host.openArea(cell);
  }

  /** @param {Box | undefined} target */
  point(target) {
    if (this.cursor === (target?.from ?? -1)) return;
    this.cursor = target?.from ?? -1;
    this.canvas.style.cursor = target ? 'pointer' : '';
    this.host.say(target ? this.describe(target) : '');
    this.draw();
  }

  /** @param {Box} target */
  describe({ from, to }) {
    const { cells, pitch } = this.layout;
    if (pitch) return this.host.describeCell(cells[from]);
    const totals = this.network.tally(cells.subarray(from, to));
    const radio = this.network.radio(cells[from]);
    return `${radio.tac} ${this.network.tac(cells[from])}: ${count(to - from, radio.cell)}, ` +
      `${number(totals[ON_AIR] + totals[SEVERAL])} on air, ${number(totals[FAILED])} failed`;
  }

  /**
   * The nearest target on the next row down (1) or up (-1).
   * @param {Box} at
   * @param {number} sign
   */
  vertical(at, sign) {
    const reach = at.height + 6 * rem();
    /** @param {Box} box */
    const distance = (box) => Math.abs(box.y - at.y) * 1e4 + Math.abs(box.x - at.x);
    return targetsBetween(this.layout, at.y - reach, at.y + reach).filter((box) => (box.y - at.y) * sign > 0)
      .sort((a, b) => distance(a) - distance(b))[0];
  }

  /** @param {KeyboardEvent} event */
  press(event) {
    const { layout, root } = this;
    const at = targetOf(layout, Math.max(0, this.cursor));
    if (!at) return;
    /** @type {Record<string, () => Box | undefined>} */
    const moves = {
      ArrowRight: () => targetOf(layout, at.to),
      ArrowLeft: () => targetOf(layout, Math.max(0, at.from - 1)),
      ArrowDown: () => this.vertical(at, 1),
      ArrowUp: () => this.vertical(at, -1),
      Home: () => targetOf(layout, 0),
      End: () => targetOf(layout, layout.cells.length - 1),
    };
    if (event.key === 'Enter') {
      this.open(at);
    } else if (moves[event.key]) {
      const to = (this.cursor < 0 && event.key !== 'End' ? at : moves[event.key]()) ?? at;
      root.scrollTop = Math.min(to.y - to.height, Math.max(root.scrollTop, to.y + 2 * to.height - root.clientHeight));
      this.point(to);
    } else {
      return;
    }
    event.preventDefault();
  }

  draw() {
    const { layout, root } = this;
    if (!root.clientWidth) return;
    const surface = prepare(this.canvas, root.clientWidth, root.clientHeight);
    const top = root.scrollTop, bottom = top + root.clientHeight, unit = rem();
    surface.pen.translate(0, -top);
    for (const band of between(layout.bands, top, bottom)) this.drawBand(surface, band, unit);
    for (const box of between(layout.boxes, top, bottom)) {
      surface.pen.roundRect(box.x, box.y, box.width, box.height, Math.min(layout.padding, 0.4 * unit));
      paint(surface.pen, surface.palette.sunken, '');
      if (layout.pitch) this.drawCaption(surface, box, unit);
      else this.drawTile(surface, box, unit);
    }
    if (layout.pitch) for (const box of targetsBetween(layout, top, bottom)) this.drawCell(surface, box, unit);

    const cursor = this.cursor >= 0 && targetOf(layout, this.cursor);
    if (!cursor) return;
    surface.pen.roundRect(cursor.x, cursor.y, cursor.width, cursor.height, 0.3 * unit);
    paint(surface.pen, '', surface.palette.accent, 2);
  }

  /**
   * @param {Surface} surface
   * @param {Box} band
   * @param {number} unit
   */
  drawBand(surface, band, unit) {
    const { pen, palette } = surface, cell = this.layout.cells[band.from];
    if (band.y) {
      pen.rect(0, Math.round(band.y), this.root.offsetWidth, 1);
      paint(pen, palette.line, '');
    }
    // The label stays in sight while its band does.
    const y = Math.min(Math.max(band.y, this.root.scrollTop), band.y + band.height - 3.4 * unit) + 1.3 * unit;
    const x = band.x + 0.85 * unit, width = band.width - 0.85 * unit;
    const radio = this.network.radio(cell);
    write(surface, `${radio.tac} ${this.network.tac(cell)}`, x, y,
      { size: unit, colour: palette.text, bold: true, width });
    const detail = this.network.plmns.length > 1 ? this.network.plmn(cell) : count(band.to - band.from, radio.cell);
    write(surface, detail, x, y + 1.2 * unit, { size: 0.85 * unit, colour: palette.muted, width });
  }

  /**
   * @param {Surface} surface
   * @param {Box} box
   * @param {number} unit
   */
  drawCaption(surface, box, unit) {
    const { cells, padding, caption } = this.layout;
    if (!caption) return;
    const cell = cells[box.from], node = `${this.network.radio(cell).node} ${this.network.enb(cell)}`;
    write(surface, node, box.x + padding + 2, box.y + padding + caption * 0.45,
      { size: 0.82 * unit, colour: surface.palette.muted, width: box.width - 2 * padding - 2 });
  }

  /**
   * @param {Surface} surface
   * @param {Box} box
   * @param {number} unit
   */
  drawCell(surface, box, unit) {
    const cell = this.layout.cells[box.from], state = this.network.states[cell];
    const x = box.x + box.width / 2, y = box.y + box.height / 2, size = box.width * 0.86;
    drawMark(surface, state, x, y, size, this.network.radio(cell));
    if (size < 1.5 * unit || state === FAILED) return;
    const colour = state === IDLE ? surface.palette.muted : surface.palette['on-air'];
    write(surface, String(this.network.localId(cell)), x, y + 1,
      { size: 0.85 * unit, colour, align: 'center', bold: state !== IDLE, width: size * 0.62 });
  }

  /**
   * A tracking area: its leading state, and a bar of its cells on air (from the left) and failed (from the right).
   * @param {Surface} surface
   * @param {Box} box
   * @param {number} unit
   */
  drawTile(surface, box, unit) {
    const { pen, palette } = surface, { cells, padding } = this.layout;
    const totals = this.network.tally(cells.subarray(box.from, box.to)), all = box.to - box.from;
    const x = box.x + padding, width = box.width - 2 * padding, y = box.y + padding + 0.4 * unit;
    const roomy = box.height > 3 * unit, tac = this.network.tac(cells[box.from]);
    const radio = this.network.radio(cells[box.from]);
    drawMark(surface, leadingState(totals), x + 0.4 * unit, y, 0.8 * unit, radio);
    write(surface, roomy ? `${radio.tac} ${tac}` : `${radio.prefix}${tac}`, x + 1.1 * unit, y + 0.5,
      { size: 0.88 * unit, colour: palette.text, bold: roomy, width: width - 1.1 * unit });
    const small = { size: 0.8 * unit, colour: palette.muted, width };
    if (roomy) write(surface, count(all, radio.cell), x, y + 1.1 * unit, small);

    const thickness = box.height / 9, barY = box.y + box.height - padding - thickness;
    /** @param {number} part */
    const share = (part) => part && Math.max(2, width * part / all);
    const failed = share(totals[FAILED]);
    pen.rect(x, barY, width, thickness);
    paint(pen, palette.line, '');
    pen.rect(x, barY, share(totals[ON_AIR] + totals[SEVERAL]), thickness);
    paint(pen, palette.air, '');
    pen.rect(x + width - failed, barY, failed, thickness);
    paint(pen, palette.bad, '');
  }
}
