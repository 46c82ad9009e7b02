// One exploration: how far it is, each failure as a story, its times, and what it has and has not tried.
import { apiUrl, send } from './api.js';
import { h } from './dom.js';
import { SECOND, count, countdown, dateAndClock, duration, instant, number } from './format.js';
import { caseAddress, liveAlerts, tally, verdictBox } from './outcomes.js';
import { reportLinks, suiteOutcome, timesPart, totalsOf } from './suite-detail.js';
import { attempt, button, part, table } from './widgets.js';

/** @param {Exploration} exploration */
function summary(exploration) {
  const { id, verdict, episodes, planned, planned_seconds: length, seconds, failures, shrinking } = exploration;
  const done = Math.max(planned ? episodes / planned : 0, length ? seconds / length : 0);
  const reason = [
    `${count(failures.length, 'failure')} in ${count(episodes, 'episode')}. `,
    shrinking && ['Shrinking one of ', h('code', {}, shrinking), '. '],
    exploration.stopped,
    !verdict && h('progress', { max: 1, value: done, 'aria-label': 'Part done' }),
  ];
  return verdictBox(suiteOutcome(exploration), reason, [
    `Started ${dateAndClock(instant(exploration.started))}`, `seed ${exploration.seed}`,
    verdict ? `took ${duration(seconds * SECOND)}` : length && `${countdown((length - seconds) * SECOND)} left`,
  ], [
    failures.length > 0 &&
      h('a', { class: 'button', href: apiUrl(`/suites/${id}/found.yaml`), download: 'found.yaml' }, 'Save cases'),
    verdict ? reportLinks(id)
      : button('Stop exploring', () => attempt(send('POST', `/suites/${id}/finish`)), { class: 'danger' }),
  ]);
}

/** @param {Found} failure */
const story = (failure) => h('article', { key: failure.case, class: 'found' },
  h('h4', {}, h('a', { href: caseAddress(failure.case, failure.run) }, failure.case), ` ${failure.title}`),
  h('ol', {}, failure.story.map((line) => h('li', {}, `${line}.`))),
  h('p', {}, h('code', {}, failure.check), `: ${failure.seen}.`),
  h('p', 'muted', `It came in ${count(failure.again + 1, 'episode')}. ${failure.repeatability} To run it again:`),
  h('pre', {}, failure.command));

/** @param {Exploration} exploration */
export function explorationDetails(exploration) {
  const { id, cbc, notes, failures, tried } = exploration;
  const met = tried.filter((kind) => kind.count), unmet = tried.filter((kind) => !kind.count);
  return h('div', { key: id },
    h('h3', 'title', h('span', 'muted', `Exploration ${id} `), h('bdi', {}, cbc.name)),
    summary(exploration), tally(totalsOf(exploration)),
    liveAlerts(exploration), notes.map((note) => h('p', 'banner warn', note)),
    part('Failures', failures.length, failures.map(story)),
    timesPart(exploration),
    part('Tried', met.length, h('ul', 'tried', met.map((kind) =>
      h('li', { title: kind.kind }, h('b', {}, number(kind.count)), ` × ${kind.text}`)))),
    part('Not tried', unmet.length, table(['Kind', 'Why'], unmet.map((kind) => h('tr', { key: kind.kind },
      h('td', { title: kind.kind }, kind.text), h('td', {}, kind.why_not ?? 'It has not met a live alert.'))))));
}
