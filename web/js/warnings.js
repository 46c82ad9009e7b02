// The warnings on air, newest first.
import { coalesced, get } from './api.js';
import { h, patch } from './dom.js';
import { count, countdown, etwsType, instant, number, progress, reference, serialFields } from './format.js';
import { live, now } from './live.js';
import { LTE, NR } from './radios.js';
import { openTestAlert, openTestStop } from './test-alert.js';
import { button, chip, empty, panel, warningText } from './widgets.js';

/** Older warnings than the websocket tells of are read this many at a time. */
const MORE = 50, MOST_OLDER = 1000;

/**
 * A warning's name and text, as every view shows them.
 * @param {Warning} warning
 */
export const warningSummary = (warning) => [
  h('header', {}, h('h3', {}, warning.name), warning.language && chip(warning.language, '', 'Language'),
    warning.geometry && chip('area', 'info', 'It has Warning Area Coordinates')),
  warningText(warning),
  warning.etws && h('p', 'muted', `ETWS: ${etwsType(warning.etws)}`),
  h('p', 'muted', h('code', { title: 'Message Identifier / Serial Number' }, reference(warning)),
    ` ${serialFields(warning.serial)}`),
];

/**
 * @param {Timing} timing
 * @param {number | undefined} next when it next goes on air
 */
export const timingText = (timing, next) =>
  [progress(timing), next && `next in ${countdown(next - now())}`].filter(Boolean).join(', ');

/** @param {Warning} warning */
export const stopButton = (warning) =>
  button('Stop…', () => openTestStop(warning), { class: 'small', title: 'Have the Test CBC send a stop' });

/** @param {Active} warning */
const activeCells = ({ active_cells: all, active_nr_cells: nr = 0 }) => (nr && nr < all
  ? `${number(all - nr)} ${LTE.name} and ${count(nr, NR.cell)}` : count(all, (nr ? NR : LTE).cell));

/**
 * @param {AirWarning} onAir
 * @param {Warning | undefined} warning
 */
const card = (onAir, warning) => warning && h('article', { key: onAir.id, class: 'warning' }, warningSummary(warning),
  h('footer', {}, h('p', {}, h('b', {}, activeCells(onAir)), ` ${timingText(onAir, onAir.next)}`),
    stopButton(warning)));

/** @param {ListedWarning} warning */
const olderCard = (warning) => card({ ...warning, next: warning.next ? instant(warning.next) : undefined }, warning);

/**
 * @param {number} id
 * @returns {Promise<Warning | undefined>} if it is still on air
 */
export async function readWarning(id) {
  if (live.warnings.has(id)) return live.warnings.get(id);
  /** @type {{items: ListedWarning[]}} */
  const { items } = await get('/warnings', { after: id - 1, limit: 1 });
  return items.find((each) => each.id === id);
}

/** @returns {View} */
export function warningsPanel() {
  const summary = h('span', 'muted'), cards = h('div', 'scroll');
  /** @type {ListedWarning[]} */
  let oldest = [];
  let wanted = 0;

  const readOldest = coalesced(async () => {
    const { items } = await get('/warnings', { limit: wanted });
    oldest = wanted ? items : [];
    draw();
  }, 500);

  function showMore() {
    wanted += MORE;
    readOldest();
  }

  function draw() {
    const { newest, count: total } = live.air;
    const older = oldest.filter(({ id }) => id < newest[newest.length - 1]?.id).reverse();
    const unseen = total - newest.length - older.length;
    summary.textContent = total ? count(total, 'warning') : '';
    patch(cards, newest.map((onAir) => card(onAir, live.warnings.get(onAir.id))),
      unseen > 0 && h('p', 'muted padded', `and ${number(unseen)} older `,
        wanted < MOST_OLDER && button(unseen > MORE ? `Show the oldest ${MORE}` : 'Show', showMore, { class: 'link' })),
      older.map(olderCard),
      !total && empty('Nothing is on air', 'Send a warning from your CBC, or ',
        button('send a test alert', openTestAlert, { class: 'link' }), '.'));
  }

  return {
    root: panel('On air', summary, cards),
    update(changed) {
      if (!changed('air', 'tick')) return;
      if (changed('fresh') || live.air.count === live.air.newest.length) [oldest, wanted] = [[], 0];
      if (wanted && live.connection === 'live') readOldest();
      draw();
    },
  };
}
