// The panel that slides over the right of the page, to show one cell or one message.
import { h } from './dom.js';
import { button } from './widgets.js';

const title = h('h2');
const body = h('div', 'scroll');
const root = h('aside', { class: 'drawer', hidden: true, tabindex: -1, 'aria-label': 'Details' },
  h('header', {}, title, button('Close', close)), body);

/** @type {View | undefined} */
let content;
/** @type {Element | null} */
let opener = null;

function close() {
  if (root.contains(document.activeElement) && opener instanceof HTMLElement) opener.focus({ preventScroll: true });
  root.hidden = true;
  content = undefined;
  body.replaceChildren();
}

addEventListener('keydown', (event) => {
  if (event.key === 'Escape' && !document.querySelector('dialog')) close();
});

export const drawer = {
  root,
  close,

  /**
   * @param {string} heading
   * @param {View} view
   */
  open(heading, view) {
    if (!root.contains(document.activeElement)) opener = document.activeElement;
    content = view;
    title.textContent = heading;
    body.replaceChildren(view.root);
    root.hidden = false;
    body.scrollTop = 0;
    root.focus();
  },

  /** @param {Changed} changed */
  update: (changed) => content?.update(changed),
};
