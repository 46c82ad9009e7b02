// The shapes of a run, with the cells that the CBC missed and those too many. The server has drawn them as SVG paths.
import { h } from './dom.js';
import { part } from './widgets.js';

/**
 * @param {string} tag
 * @param {Record<string, string>} attributes
 * @param {Element[]} children
 */
function svg(tag, attributes, ...children) {
  const element = document.createElementNS('http://www.w3.org/2000/svg', tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

/**
 * The key makes patch() replace the figure of another run, since it does not look into SVG.
 * @param {Drawing} drawing
 * @param {string} key
 */
const figure = ({ caption, size, outline, layers }, key) => h('figure', { key, class: 'drawing' },
  svg('svg', { viewBox: `0 0 ${size} ${size}`, role: 'img', 'aria-label': caption },
    svg('path', { class: 'outline', d: outline }),
    ...layers.map(({ kind, path }) => svg('path', { class: kind, d: path }))),
  h('figcaption', {}, h('p', 'muted', caption), layers.map(({ kind, label }) => h('span', kind, label))));

/** @param {CaseRun} run */
export const runDrawings = ({ id, drawings = [] }) =>
  part('Where the cells are', drawings.length, drawings.map((drawing, index) => figure(drawing, `${id}-${index}`)));
