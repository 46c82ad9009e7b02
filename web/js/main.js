// The page's frame: the header, the banners, and whichever view the address names.
import { send } from './api.js';
import { casesView } from './cases.js';
import { h, patch } from './dom.js';
import { drawer } from './drawer.js';
import { clock, number } from './format.js';
import { handsetsView } from './handsets.js';
import { interferenceWarning } from './interference.js';
import { live, onChange, stayConnected } from './live.js';
import { messagesView } from './messages.js';
import { overviewView } from './overview.js';
import { rulesView } from './rules.js';
import { admit, signOut } from './session.js';
import { suitesView } from './suites.js';
import { openTestAlert } from './test-alert.js';
import { themeSwitch } from './theme.js';
import { button, confirm, toasts } from './widgets.js';

const PAGES = [
  { name: 'overview', title: 'Overview', view: overviewView(), badge: () => '' },
  { name: 'messages', title: 'Messages', view: messagesView(), badge: () => '' },
  { name: 'rules', title: 'Rules', view: rulesView(), badge: () => live.rules.count && number(live.rules.count) },
  { name: 'handsets', title: 'Handsets', view: handsetsView(),
    badge: () => live.handsets.count && number(live.handsets.count) },
  { name: 'cases', title: 'Test cases', view: casesView(),
    badge: () => live.judge.run && !live.judge.suite && 'running' },
  { name: 'suites', title: 'Suites', view: suitesView(), badge: () => live.judge.suite && 'running' },
];
const CONNECTIONS = { connecting: 'Connecting', live: 'Live', lost: 'Disconnected' };

const nav = h('nav', { 'aria-label': 'Views' });
const status = h('span');
const banners = h('div', { class: 'banners', role: 'alert' });
const main = h('main');
let page = PAGES[0];

const confirmReset = () => confirm('Reset the simulator?', 'Reset', () => send('POST', '/reset'), interferenceWarning(),
  h('p', {}, 'Every warning stops, every cell and MME comes back up, the handsets go, and the rules return to the ' +
    'profile’s. The list of messages starts again. CBCs stay connected.'));

function drawFrame() {
  patch(nav, PAGES.map(({ name, title, badge }) =>
    h('a', { href: `#${name}`, 'aria-current': name === page.name ? 'page' : null },
      title, badge() ? h('span', 'badge', badge()) : null)));
  patch(status, h('span', { class: `status ${live.connection}`, title: live.health && `mmesim ${live.health.version}` },
    CONNECTIONS[live.connection]));
  document.body.dataset.connection = live.connection;
  patch(banners,
    live.connection === 'lost' && h('p', { key: 'lost', class: 'banner bad' }, h('b', {}, 'Disconnected. '),
      live.time ? `This is the simulator as it was at ${clock(live.time)}. ` : '', 'Trying again every second.'),
    live.health?.status === 'degraded' && h('p', { key: 'journal', class: 'banner warn' },
      h('b', {}, 'The journal is not storing messages. '), live.health.journal.error));
}

function route() {
  page = PAGES.find(({ name }) => name === location.hash.slice(1).split('/')[0]) ?? PAGES[0];
  document.title = `${page.title} · mmesim`;
  drawer.close();
  if (main.firstChild !== page.view.root) main.replaceChildren(page.view.root);
  drawFrame();
  if (live.session) page.view.update(() => true);
}

document.body.append(
  h('header', 'top', h('h1', 'brand', h('img', { src: 'icon.svg', alt: '' }), 'mmesim'), nav, status,
    button('Send a test alert', openTestAlert, { class: 'primary' }), button('Reset…', confirmReset),
    signOut, themeSwitch),
  banners, h('div', 'stage', main, drawer.root), toasts);

addEventListener('hashchange', route);
route();
onChange((changed) => {
  drawFrame();
  if (!live.session) return;
  page.view.update(changed);
  drawer.update(changed);
});
stayConnected(admit);
