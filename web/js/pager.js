// A list of runs or suites that shows the latest, or a page of older ones from the journal.
import { get } from './api.js';
import { h } from './dom.js';
import { button } from './widgets.js';

const PAGE = 30;

export class Pager {
  /** @type {number[]} for each step back, the id below which its page lies */
  steps = [];

  /**
   * @param {string} path of the list
   * @param {() => unknown} redraw
   */
  constructor(path, redraw) {
    this.path = path;
    this.redraw = redraw;
  }

  /**
   * @template {{id: number}} Item
   * @param {Item[]} latest oldest first
   * @param {(items: Item[]) => Node} draw is given the page, newest first
   */
  async show(latest, draw) {
    const { steps, redraw } = this, before = steps[steps.length - 1];
    /** @type {Item[]} */
    const items = before ? (await get(this.path, { before, limit: PAGE })).items : latest.slice(-PAGE);
    const hasOlder = items[0]?.id > 1;
    return [
      items.length > 0 ? draw([...items].reverse())
        : before && h('p', 'muted padded', 'The journal has no older ones.'),
      Boolean(before || hasOlder) && h('div', { key: 'pager', class: 'actions padded' },
        button('Newer', () => steps.pop() && redraw(), { disabled: !before }),
        button('Older', () => steps.push(items[0].id) && redraw(), { disabled: !hasOlder })),
    ];
  }
}
