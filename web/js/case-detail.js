// One test case: what it is for, what the tester must do, and the form that starts it.
import { send } from './api.js';
import { h } from './dom.js';
import { numeric, words } from './format.js';
import { live } from './live.js';
import { RADIO_TITLES, caseAddress, resultChip } from './outcomes.js';
import { runDetails, stepList } from './run.js';
import { bullets, chip, field, form, options, part, refusal } from './widgets.js';

/** @type {Record<string, string>} */
const HINTS = {
  message_identifier: '4370', language: 'en', pages: '1', cells: '257, 258', period: 'seconds', scope: 'plmn',
  cbc_timeout: '10s',
};

/** @type {Record<string, (text: string) => unknown>} */
const READERS = { text: String, cells: (text) => words(text).map(numeric) };

/** @type {Record<string, string>} */
const LABELS = { cbc_timeout: 'The CBC’s response timer' };

const STORAGE_KEY = 'mmesim case values';

/**
 * What was last given: for each case by its id, and under "" the CBC's timer, which is the same for all.
 * @type {Record<string, Record<string, string>>}
 */
let lastGiven = {};
try {
  lastGiven = JSON.parse(sessionStorage.getItem(STORAGE_KEY) ?? '{}');
  addEventListener('pagehide', () => sessionStorage.setItem(STORAGE_KEY, JSON.stringify(lastGiven)));
} catch {
  // A browser that stores nothing keeps them until the page is loaded again.
}

/**
 * @param {string} id of the case
 * @param {RunRadio | undefined} radio
 * @param {boolean} drivable
 * @param {Record<string, string>} values of the form
 */
async function start(id, radio, drivable, values) {
  const { iteration, by_hand: byHand, ...given } = values;
  await send('POST', '/runs', {
    case: id,
    radio,
    iteration: iteration ? Number(iteration) : undefined,
    by_hand: Boolean(byHand) || (Boolean(radio) && !drivable),
    expect: Object.fromEntries(Object.entries(drivable && !byHand ? {} : given).filter(([, text]) => text)
      .map(([key, text]) => [key, (READERS[key] ?? numeric)(text)])),
  });
  lastGiven[id] = values;
  if ('cbc_timeout' in values) lastGiven[''] = { cbc_timeout: values.cbc_timeout };
  location.hash = caseAddress(id, radio);
}

/**
 * @param {string[]} keys
 * @param {Record<string, string>} values
 */
const valueFields = (keys, values) => h('div', 'columns', keys.map((key) => field(LABELS[key] ?? key.replace(/_/g, ' '),
  h('input', { name: key, value: values[key], placeholder: HINTS[key] && `e.g. ${HINTS[key]}` }))));

/**
 * @param {Case} chosen
 * @param {CaseOnRadio | undefined} on
 */
const radioChoice = ({ id, radios = [] }, on) => radios.length > 0 &&
  h('p', { key: 'radios', class: 'radio-choice' }, h('span', 'muted', 'Run it on'), radios.map((each) =>
    h('a', { class: 'button', href: caseAddress(id, each.radio), 'aria-current': each === on },
      RADIO_TITLES[each.radio], each.unavailable && ' (cannot be staged)')));

/**
 * @param {Case} chosen
 * @param {CaseOnRadio | undefined} on
 */
function starter(chosen, on) {
  const { id, driven, by_hand: byHand, expect, point_needs: needed } = chosen, { unavailable } = on ?? chosen;
  const iterations = chosen.iterations.filter(({ number }) => !on || on.iterations.includes(number)), radio = on?.radio;
  if (unavailable) return h('p', 'banner warn', h('b', {}, 'This case cannot be staged here. '), unavailable);
  const { run, suite, cbc } = live.judge;
  const drivable = on?.driven ?? Boolean(driven && cbc), given = { ...lastGiven[id], ...lastGiven[''] };
  const optional = expect.filter((key) => !needed.includes(key));
  return form({ key: `start-${id}-${radio}`, class: `starter${drivable ? ' drivable' : ''}` },
    (values) => start(id, radio, drivable, values),
    h('div', 'actions',
      h('button', { class: 'primary', disabled: Boolean(run || suite) }, 'Start run'),
      iterations.length > 0 && h('select', { name: 'iteration', 'aria-label': 'Iteration' },
        options([['', 'Default iteration'], ...iterations.map(({ number, title }) =>
          /** @type {[number, string]} */ ([number, `${number}. ${title}`]))], Number(given.iteration))),
      drivable && byHand && h('select', { key: 'by_hand', name: 'by_hand', 'aria-label': 'Who submits the alerts' },
        options([['', 'Driven: mmesim submits the alerts'], ['yes', 'By hand: you submit them']], given.by_hand)),
      run || suite ? h('span', 'muted', `${suite ? 'A suite' : 'Another run'} is going on.`) : null),
    driven && !cbc && h('p', { key: 'hint', class: 'muted' }, 'You submit the alerts. To have mmesim do that, ',
      h('a', { href: '#suites' }, 'give it a CBC file'), '.'),
    driven && cbc && !drivable && h('p', { key: 'hint', class: 'muted' },
      'You submit the alerts, since the CBC file lacks this radio.'),
    needed.length > 0 && h('div', { key: 'needed', class: 'by-hand' },
      h('p', {}, 'The point turns on this. ', h('span', 'muted', 'Without it the run may stay open.')),
      valueFields(needed, given)),
    optional.length > 0 && h('details', { key: 'expect', class: 'by-hand', open: optional.some((key) => given[key]) },
      h('summary', {}, 'Expected values ', h('span', 'muted', '(optional: what you leave out stays unchecked)')),
      valueFields(optional, given)),
    refusal());
}

/**
 * The runs on which the case's square rests, unless that is just the one that is shown.
 * @param {Case} chosen
 * @param {CaseRun | undefined} run
 */
const standing = ({ id, results, iterations, radios }, run) => part(
  `The matrix shows the worst of these${radios ? ' on each radio' : ''}`,
  results.some((result) => result.id !== run?.id),
  results.map((result) => h('p', {}, resultChip(result.outcome), ' ', result.rehearsal && [chip('rehearsal'), ' '],
    h('a', { href: caseAddress(id, result.id) }, `Run ${result.id}`),
    radios && ` on ${RADIO_TITLES[result.radio ?? 'lte']}`,
    result.iteration && `, iteration ${result.iteration}: ${iterations[result.iteration - 1]?.title ?? ''}`)));

/**
 * @param {Case} chosen
 * @param {CaseRun | undefined} run
 * @param {string | undefined} radio the one that is chosen, where the profile has NR
 */
export function caseDetails(chosen, run, radio) {
  const on = chosen.radios?.find((each) => each.radio === radio) ?? chosen.radios?.[0];
  const going = run && !run.outcome;
  const instructions = h('ol', 'bullets', (going ? run : chosen).instructions.map((line) => h('li', {}, line)));
  return [
    h('div', { key: 'about' }, h('h3', 'title', h('span', 'muted', chosen.id), ` ${chosen.title}`),
      h('p', 'point', h('b', {}, 'The point: '), `${chosen.point}.`), h('p', 'muted', chosen.about),
      on?.radio === 'nr' && chosen.by_hand && h('p', 'muted', 'On NR, read IWF for MME and gNB for eNB. ',
        'The run is mmesim’s own, since the CBC Test Specification has no 5G case.'),
      run?.driven && chosen.by_hand
        ? h('details', {}, h('summary', 'muted', 'What to do, in a run by hand'), instructions)
        : part('What to do', chosen.by_hand, instructions)),
    !going && [radioChoice(chosen, on), starter(chosen, on), standing(chosen, run)],
    h('div', { key: 'run', class: 'run' }, run ? runDetails(run) : [
      part('Steps', true, stepList(chosen.steps.map((text) => ({ text })))),
      part('Judged from SBc', chosen.automatic.length, h('p', {}, chosen.automatic)),
      part('Not on SBc: for you to check, or the CBC’s log and status', chosen.manual.length, bullets(chosen.manual)),
    ]),
  ];
}

/**
 * For a case that is not loaded, such as one that the explorer has found.
 * @param {CaseRun} run
 */
export const runOfNoCase = (run) => [
  h('div', { key: 'about' }, h('h3', 'title', h('span', 'muted', run.case), ` ${run.title}`)),
  h('div', { key: 'run', class: 'run' }, runDetails(run)),
];
