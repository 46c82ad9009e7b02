// Signing in and out, where the simulator has a token.
import { get, send } from './api.js';
import { h } from './dom.js';
import { live } from './live.js';
import { attempt, button, field, form, refusal } from './widgets.js';

/** The browser's other tabs share the sign-in, and would stay live on their websockets. */
const tabs = new BroadcastChannel('mmesim sign-out');
tabs.onmessage = () => location.reload();

async function leave() {
  await send('DELETE', '/session');
  tabs.postMessage(null);
  location.reload();
}

export const signOut = button('Sign out', () => attempt(leave()), { hidden: true });

/** Covers the page until the server has taken a token. */
function askForToken() {
  return new Promise((resolve) => {
    const token = h('input', { name: 'token', type: 'password', required: true, autocomplete: 'current-password' });
    const page = h('div', 'sign-in', form({ class: 'panel', 'aria-label': 'Sign in' }, async (values) => {
      await send('POST', '/session', values);
      page.remove();
      resolve(undefined);
    },
    h('h1', 'brand', h('img', { src: 'icon.svg', alt: '' }), 'mmesim'),
    h('p', 'muted', 'This simulator needs its token: the text in the file given to ',
      h('code', {}, '--token-file'), '.'),
    field('Token', token), refusal(), h('button', 'primary', 'Sign in')));
    document.body.append(page);
    token.focus();
  });
}

/** Resolves once the server will let this browser in, and rejects if it cannot be reached. */
export async function admit() {
  let session = await get('/session');
  while (session.token_required && !session.signed_in) {
    await askForToken();
    session = await get('/session');
  }
  signOut.hidden = !session.token_required;
  live.tileUrl = session.tile_url;
}
