// Each MME or IWF with its pool, its state and its CBCs, and the controls that break it.
import { behaviourControls } from './behaviours.js';
import { h, patch } from './dom.js';
import { count, number } from './format.js';
import { fire } from './interference.js';
import { live } from './live.js';
import { NR, allPeers, radioOfMme } from './radios.js';
import { button, chip, panel } from './widgets.js';

const LISTED_CBCS = 4;

/** @param {Mme} mme */
function cbcs({ associations, state }) {
  const more = associations.length - LISTED_CBCS;
  return h('ul', 'cbcs',
    associations.slice(0, LISTED_CBCS).map(({ peer, ours, stalled, transport }) =>
      h('li', 'connected', ours ? 'Test CBC' : ['CBC ', h('code', {}, peer)], h('span', 'muted', transport),
        stalled && chip('stalled', 'warn'))),
    more > 0 && h('li', 'muted', `and ${count(more, 'other')}`),
    !associations.length && h('li', 'muted', state === 'up' ? 'No CBC connected' : 'Refusing every CBC'));
}

/**
 * As "Serves TACs 1–4, 9". One of another PLMN has its whole name.
 * @param {Mme} mme
 */
function trackingAreas(mme) {
  const { tais, tai_count: total } = mme, radio = radioOfMme(mme);
  if (!tais || !total) return `Serves every ${radio.area}`;
  const names = tais.map((tai) => tai.replace(new RegExp(`^${radio.prefix}${live.health?.plmn}-`), ''));
  /** @param {number} i */
  const follows = (i) => Number(names[i]) === Number(names[i - 1]) + 1;
  const list = names.map((name, i) => (follows(i) ? follows(i + 1) ? '' : `–${name}` : `${i ? ', ' : ''}${name}`));
  return `Serves ${radio === NR ? radio.area : radio.tac}${total > 1 ? 's' : ''} ${list.join('')}` +
    (total > tais.length ? ` and ${number(total - tais.length)} more` : '');
}

/**
 * @param {Mme} mme
 * @param {number} index
 */
function card(mme, index) {
  const { name, pool, listen, connect } = mme, up = mme.state === 'up', change = up ? 'Take down' : 'Bring up';
  const [received, sent] = live.traffic[index] ?? [0, 0];
  const partners = live.mmes.filter((other) => other !== mme && pool && other.pool === pool).map((other) => other.name);
  const address = [...listen, ...connect.map((cbc) => `dials ${cbc}`)].join(', ');
  return h('article', { key: name, class: `mme ${mme.state}`, 'aria-label': name },
    h('header', {}, h('h3', { class: 'clipped', title: name }, name),
      radioOfMme(mme) === NR && chip('IWF', 'info', 'A PWS-IWF, which serves NR cells'),
      chip(mme.state, up ? 'good' : 'bad'),
      button(change, () => fire(change, { event: up ? 'mme-down' : 'mme-up', mme: name }), { class: 'small' })),
    h('p', 'spread muted', h('code', { class: 'clipped', title: `${address} (${mme.transports.join(', ')})` }, address),
      h('span', { class: 'clipped', title: partners.join(', ') },
        partners.length ? `pool with ${partners.join(', ')}` : 'stands alone')),
    h('p', { class: 'muted clipped', title: mme.tais?.join(', ') }, trackingAreas(mme)),
    h('div', 'spread', cbcs(mme), h('span', 'muted traffic', `${number(received)} in · ${number(sent)} out`)),
    behaviourControls(name));
}

/** @returns {View} */
export function mmesPanel() {
  const summary = h('span', 'muted'), cards = h('div', 'scroll');
  const root = panel('MMEs', summary, cards);
  return {
    root,
    update(changed) {
      if (!changed('mmes', 'traffic', 'rules', 'ruleList', 'judge')) return;
      root.querySelector('h2')?.replaceChildren(allPeers(live.mmes));
      summary.textContent = `${live.mmes.filter(({ state }) => state === 'up').length} of ${live.mmes.length} up`;
      patch(cards, live.mmes.map(card));
    },
  };
}
