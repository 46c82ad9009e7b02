// The Leaflet map: cells, the warnings' polygons and circles, and handsets that can be dragged.
import { describeCell, openCell } from './cell-detail.js';
import { h, patch, rem } from './dom.js';
import { count, number, reference } from './format.js';
import { moveHandset } from './handset-store.js';
import { live } from './live.js';
import { drawSpots, findSpots } from './map-cells.js';
import { paint, prepare, write } from './marks.js';
import { readPositions } from './positions.js';
import { radioOfName } from './radios.js';
import { attempt, button, empty } from './widgets.js';

const CLOSEST_ZOOM = 18;
/** Degrees between the lines that stand in for tiles. */
const GRATICULE_STEPS = [0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 45];

/** @param {import('./map-cells.js').Spot} spot */
const describeSpot = ({ cell, cells, nr }) => (cells === 1 ? describeCell(cell)
  : `${count(cells, 'cell')}${nr ? `, ${number(nr)} on NR` : ''}: click to zoom in`);

export class CellMap {
  canvas = h('canvas');
  frame = h('div', { class: 'map-frame', 'aria-label': 'Map of cells' });
  notice = h('div', 'overlay');
  root = h('div', 'cell-map', this.frame, button('Fit', () => this.fit(), { class: 'small fit' }), this.notice);

  cells = new Uint32Array();
  /** @type {import('./positions.js').Positions | undefined} */
  positions;
  /** @type {import('./map-cells.js').Spot[]} */
  spots = [];
  /** @type {Map<number, any>} the layer of each warning that has shapes */
  areas = new Map();
  /** @type {Map<string, any>} the marker of each handset */
  pins = new Map();
  /** @type {any} */
  tiles;

  /** @param {(text: string) => void} say tells what is being pointed at */
  constructor(say) {
    // The canvas is drawn afresh at each step, so Leaflet has nothing to animate.
    this.map = L.map(this.frame, {
      zoomAnimation: false, fadeAnimation: false, attributionControl: false, zoomSnap: 0.25, maxZoom: CLOSEST_ZOOM,
      trackResize: false,
    }).setView([0, 0], 1);
    L.control.scale({ imperial: false, position: 'bottomright' }).addTo(this.map);
    this.map.createPane('cells').append(this.canvas);
    this.map.on('move', () => this.draw());
    this.map.on('mouseout', () => say(''));
    this.map.on('mousemove', (/** @type {any} */ event) => {
      const spot = this.spotAt(event.containerPoint);
      this.frame.classList.toggle('pointing', Boolean(spot));
      say(spot ? describeSpot(spot) : '');
    });
    this.map.on('click', (/** @type {any} */ event) => {
      const spot = this.spotAt(event.containerPoint);
      if (spot?.cells === 1) openCell(spot.cell);
      else if (spot) this.map.setView(event.latlng, this.map.getZoom() + 2, { animate: false });
    });
    new ResizeObserver(() => this.frame.clientWidth && this.map.invalidateSize()).observe(this.frame);
  }

  /** @param {{x: number, y: number}} point */
  spotAt({ x, y }) {
    /** @param {import('./map-cells.js').Spot} spot */
    const distance = (spot) => Math.hypot(spot.x - x, spot.y - y);
    return this.spots.filter((spot) => Math.max(Math.abs(spot.x - x), Math.abs(spot.y - y)) <= spot.size * 0.6)
      .sort((a, b) => distance(a) - distance(b)).shift();
  }

  /**
   * @param {Uint32Array} cells
   * @param {Handset[]} [handsets]
   */
  async show(cells, handsets = []) {
    this.cells = cells;
    if (!this.positions) patch(this.notice, empty('Reading the cells’ positions…'));
    const positions = await readPositions().catch(() => undefined);
    if (!positions || !this.frame.clientWidth) return;
    if (positions !== this.positions) this.start(positions);
    this.drawAreas();
    this.drawPins(handsets);
    this.draw();
  }

  /** @param {import('./positions.js').Positions} positions */
  start(positions) {
    this.positions = positions;
    this.root.classList.toggle('unplaced', !positions.placed);
    patch(this.notice, !positions.placed && empty('No cell has coordinates',
      'Give cells ', h('code', {}, 'lat'), ' and ', h('code', {}, 'lon'), ' in the profile or its cell file.'));
    // A new server numbers its warnings afresh.
    for (const layer of this.areas.values()) layer.remove();
    this.areas.clear();
    this.tiles?.remove();
    this.tiles = live.tileUrl ? L.tileLayer(live.tileUrl, { maxZoom: CLOSEST_ZOOM }) : undefined;
    this.map.invalidateSize();
    this.fit();
    this.tiles?.addTo(this.map);
  }

  /** @param {number} cell */
  placeOf(cell) {
    const x = this.positions?.xs[cell] ?? NaN;
    return Number.isNaN(x) ? undefined : this.map.unproject([x, this.positions?.ys[cell]], 0);
  }

  fit() {
    if (!this.positions) return;
    const { xs, ys } = this.positions;
    let left = Infinity, top = Infinity, right = -Infinity, bottom = -Infinity;
    for (const cell of this.cells) {
      if (xs[cell] < left) left = xs[cell];
      if (xs[cell] > right) right = xs[cell];
      if (ys[cell] < top) top = ys[cell];
      if (ys[cell] > bottom) bottom = ys[cell];
    }
    if (left > right) return;
    this.map.fitBounds([this.map.unproject([left, top], 0), this.map.unproject([right, bottom], 0)],
      { padding: [3 * rem(), 3 * rem()], maxZoom: 15, animate: false });
  }

  drawAreas() {
    for (const [id, layer] of this.areas) {
      if (live.warnings.has(id)) continue;
      layer.remove();
      this.areas.delete(id);
    }
    for (const [id, warning] of live.warnings) {
      if (this.areas.has(id) || !warning.geometry) continue;
      const style = { className: 'warning-area', weight: 2 };
      const shapes = warning.geometry.shapes.map((shape) => (shape.type === 'circle'
        ? L.circle([shape.lat, shape.lon], { ...style, radius: shape.radius })
        : L.polygon(shape.points.map(({ lat, lon }) => [lat, lon]), style)));
      this.areas.set(id, L.featureGroup(shapes).addTo(this.map)
        .bindTooltip(h('span', {}, `${warning.name}, ${reference(warning)}`), { sticky: true }));
    }
  }

  /**
   * A dropped handset camps on the nearest cell of its own radio; or of the other, if its own has none on the map.
   * @param {string} name
   * @param {{lat: number, lng: number}} place
   */
  async drop(name, place) {
    if (!this.positions) return;
    const { xs, ys } = this.positions, { x, y } = this.map.project(place, 0);
    const { network } = live, own = radioOfName(live.handsetList.find((each) => each.name === name)?.cell ?? '');
    const placed = network.order.filter((cell) => !Number.isNaN(xs[cell] ?? NaN));
    const onOwn = placed.filter((cell) => network.radio(cell) === own);
    let nearest = 0, least = Infinity;
    for (const cell of onOwn.length ? onOwn : placed) {
      const distance = (xs[cell] - x) ** 2 + (ys[cell] - y) ** 2;
      if (distance < least) [nearest, least] = [cell, distance];
    }
    await attempt(moveHandset(name, { cell: network.ecgi(nearest), lat: place.lat, lon: place.lng }));
  }

  /** @param {string} name */
  addPin(name) {
    const icon = L.divIcon({ className: 'pin', iconSize: null, html: h('bdi', {}, name) });
    const pin = L.marker([0, 0], { icon, draggable: true, title: `Drag to move ${name}` }).addTo(this.map);
    pin.on('dragstart', () => { pin.held = true; });
    pin.on('dragend', () => this.drop(name, pin.getLatLng()).then(() => { pin.held = false; }));
    return pin;
  }

  /** @param {Handset[]} handsets */
  drawPins(handsets) {
    const before = this.pins;
    this.pins = new Map();
    for (const { name, cell, lat, lon } of handsets) {
      const place = lat === null ? this.placeOf(live.network.find(cell)) : [lat, lon];
      if (!place) continue;
      const pin = before.get(name) ?? this.addPin(name);
      if (!pin.held) pin.setLatLng(place);
      this.pins.set(name, pin);
    }
    for (const [name, pin] of before) if (!this.pins.has(name)) pin.remove();
  }

  /** Lifts each handset's label clear of those below it. */
  stackPins() {
    const wide = 5 * rem(), tall = 1.5 * rem();
    const labels = [...this.pins.values()].map((pin) => ({ pin, ...this.map.latLngToContainerPoint(pin.getLatLng()) }))
      .sort((a, b) => b.y - a.y);
    labels.forEach((label, i) => {
      const ground = label.y;
      for (const { x, y } of labels.slice(0, i)) {
        if (Math.abs(x - label.x) < wide) label.y = Math.min(label.y, y - tall);
      }
      label.pin.getElement().style.setProperty('--lift', `${ground - label.y}px`);
    });
  }

  /**
   * @param {import('./marks.js').Surface} surface
   * @param {{x: number, y: number}} size
   */
  drawGraticule(surface, size) {
    const bounds = this.map.getBounds(), unit = rem(), { pen, palette } = surface;
    const perPixel = (bounds.getEast() - bounds.getWest()) / size.x;
    const step = GRATICULE_STEPS.find((each) => each > perPixel * 7 * unit) ?? 90;
    /**
     * @param {number} from
     * @param {number} to
     */
    const lines = (from, to) => Array.from({ length: Math.floor(to / step) - Math.ceil(from / step) + 1 },
      (_, i) => Number(((Math.ceil(from / step) + i) * step).toFixed(3)));
    const style = { size: 0.75 * unit, colour: palette.muted };
    for (const lon of lines(bounds.getWest(), bounds.getEast())) {
      const { x } = this.map.latLngToContainerPoint([0, lon]);
      pen.rect(x, 0, 1, size.y);
      paint(pen, palette.line, '');
      if (x > 3.5 * unit && x < size.x - 7 * unit) write(surface, `${lon}°`, x + 4, 0.7 * unit, style);
    }
    for (const lat of lines(bounds.getSouth(), bounds.getNorth())) {
      const { y } = this.map.latLngToContainerPoint([lat, 0]);
      pen.rect(0, y, size.x, 1);
      paint(pen, palette.line, '');
      if (y > 7 * unit) write(surface, `${lat}°`, 4, y - 0.6 * unit, style);
    }
  }

  draw() {
    const size = this.map.getSize(), zoom = this.map.getZoom(), corner = this.map.getPixelBounds().min;
    if (!this.positions || !size.x) return;
    L.DomUtil.setPosition(this.canvas, this.map.containerPointToLayerPoint([0, 0]));
    const surface = prepare(this.canvas, size.x, size.y);
    if (!this.tiles && this.positions.placed) this.drawGraticule(surface, size);
    const sight = { scale: 2 ** zoom, left: corner.x, top: corner.y, width: size.x, height: size.y };
    this.spots = findSpots(live.network, this.cells, this.positions, sight, rem(), zoom >= CLOSEST_ZOOM);
    drawSpots(surface, this.spots, rem());
    this.stackPins();
  }
}
