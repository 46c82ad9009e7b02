// The dialogs that have the simulator's own CBC send a write or a stop, over real SCTP.
import { get, list, send } from './api.js';
import { h } from './dom.js';
import { numeric, reference, words } from './format.js';
import { interferenceWarning } from './interference.js';
import { live } from './live.js';
import { LTE, NR, allPeers, anyPeer, radioOfMme, radioOfName, radiosOf } from './radios.js';
import { attempt, button, field, form, openDialog, options, refusal, toast } from './widgets.js';

/** @type {[number, string][]} */
const KINDS = [
  [4370, 'Presidential, EU-Alert level 1'], [4371, 'Extreme, level 2'], [4373, 'Severe, level 3'],
  [4396, 'Public safety, level 4'], [4379, 'Child abduction (AMBER)'], [4380, 'Monthly test'], [4381, 'Exercise'],
  [4383, 'Presidential, additional language'],
];

/** How long the Test CBC may take to associate and send. */
const PATIENCE = '5s';

/**
 * What an MME did about the request, as the journal has it.
 * @param {SentAlert} sent
 * @param {string} mme
 * @returns {Promise<Message | undefined>}
 */
async function arrival({ action, message_identifier: identifier, serial_number: serial, after }, mme) {
  const type = action === 'stop' ? 'stop-warning-request' : 'write-replace-warning-request';
  const query = { mme, type, message_identifier: identifier, serial_number: serial, after, wait: PATIENCE };
  return (await get('/messages', query)).items[0];
}

/**
 * Says what came of a request, once that is known.
 * @param {SentAlert} sent
 */
async function tellOutcome(sent) {
  const what = `${sent.action} ${reference(sent)}`;
  if (sent.note && !sent.cells) {
    toast(`The ${what} changes nothing on air. ${sent.note}`, 'warn');
    return;
  }
  const messages = await Promise.all(sent.mmes.map((mme) => arrival(sent, mme)));
  const fates = messages.map((message, i) => (message
    ? `${message.mme} got the ${what}: ${message.outcome}${message.rule ? `, by the rule “${message.rule}”` : ''}.`
    : `The ${what} did not reach ${sent.mmes[i]}, whose association was refused, ended or stalled.`));
  const plain = messages.every((message) => message?.outcome === 'accept' && !message.rule);
  const absent = !plain && sent.action === 'write' &&
    !(await list('/warnings')).some((warning) => reference(warning) === reference(sent));
  toast([absent && 'It is not on air.', ...fates, sent.note].filter(Boolean).join(' '),
    plain && !sent.note ? '' : 'warn');
}

/**
 * The keys that tell where a request goes. Warning Area List 5GS holds one tracking area, so several go in the List
 * of TAIs.
 * @param {Record<string, string>} values
 */
function areaKeys({ form: kind, area, radio, mme, test }) {
  const names = words(area), through = live.mmes.filter(({ name }) => !mme || name === mme);
  const onlyNr = test || radio === NR.key || through.every((each) => radioOfMme(each) === NR);
  const nrNames = names.filter((name) => onlyNr || radioOfName(name) === NR);
  const several = nrNames.length > 1 || nrNames.some((name) => name.includes('..'));
  const key = kind === 'tais' && several ? 'tacs' : kind;
  return { radio: radio || undefined, [key]: names.length ? names.map(numeric) : undefined };
}

/** Nothing, unless there are both. */
const radioChoice = () => radiosOf(live.mmes).length > 1 && [
  field('Radio', h('select', { name: 'radio' },
    options([['', 'LTE and NR'], [LTE.key, 'LTE only'], [NR.key, 'NR only']]))),
  h('p', 'muted wide',
    'Each radio gets its own request. To mix them, start each NR name with nr:, as in “257, nr:4097”.'),
];

/**
 * @param {string} title
 * @param {(values: Record<string, string>) => Record<string, unknown>} request
 * @param {Child[]} fields
 */
function openRequest(title, request, ...fields) {
  const up = live.mmes.filter(({ state, listen }) => state === 'up' && listen.length).map(({ name }) => name);
  const peers = radiosOf(live.mmes).length > 1 ? 'own' : allPeers(live.mmes);
  const dialog = openDialog(title, form({ class: 'columns' }, async (values) => {
    if (!up.length) throw new Error(`No ${anyPeer(live.mmes)} is up and listening. Bring one up first.`);
    const keys = { ...areaKeys(values), ...request(values) };
    const sent = await send('POST', '/test-alert',
      { mme: values.mme || undefined, indication: Boolean(values.indication), ...keys });
    dialog.close();
    attempt(tellOutcome(sent));
  },
  interferenceWarning(),
  h('p', 'muted wide', 'The simulator’s own CBC sends this over real SCTP. It shows in the messages as “Test CBC”.'),
  fields,
  field('Through', h('select', { name: 'mme' }, options([['', `The area’s ${peers}`], ...up]))),
  field('Area', h('select', { name: 'form' }, options([['cells', 'Cells'], ['tais', 'Tracking areas']]))),
  field('Which', h('input', { name: 'area', placeholder: 'Everywhere' })),
  radioChoice(),
  h('label', 'check wide', h('input', { type: 'checkbox', name: 'indication', checked: true }),
    'Ask for an indication of the cells reached'),
  refusal(), h('footer', {}, button('Cancel', () => dialog.close()), h('button', 'primary', 'Send'))));
}

export function openTestAlert() {
  openRequest('Send a test alert', ({ text, kind, language, period, count, test }) => ({
    text, language: language || undefined, message_identifier: Number(kind),
    period: numeric(period), count: numeric(count), test: test ? true : undefined,
  }),
  field('Text', h('textarea', { name: 'text', rows: 3, dir: 'auto', required: true },
    'This is a test of the public warning system. No action is needed.'), 'wide'),
  field('Alert', h('select', { name: 'kind' }, options(KINDS.map(([id, name]) => [id, `${id} ${name}`]))), 'wide'),
  field('Language', h('input', { name: 'language', value: 'en', maxlength: 2 })),
  field('Every (seconds)', h('input', { name: 'period', type: 'number', value: 10, required: true })),
  field('Times (0: until stopped)', h('input', { name: 'count', type: 'number', value: 0, required: true })),
  radiosOf(live.mmes).includes(NR) && h('label', 'check wide', h('input', { type: 'checkbox', name: 'test' }),
    'Test flag: send to NR only, where the IWF answers and broadcasts nothing'));
}

/** @param {Warning} warning */
export function openTestStop(warning) {
  openRequest(`Stop ${reference(warning)}`,
    () => ({ action: 'stop', message_identifier: warning.message_identifier, serial_number: warning.serial_number }));
}
