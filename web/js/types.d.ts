// What the websocket (docs/websocket.md) and the API (openapi.json) send, as far as the dashboard reads it.

type Run = [step: number, cells?: number, enbs?: number, tac?: number, enbBits?: number, plmn?: string, radio?: string];
interface Layout { count: number; configured: number; from: number; runs: Run[] }

interface Point { lat: number; lon: number }
type Shape = { type: 'polygon'; points: Point[] } | ({ type: 'circle'; radius: number } & Point);

interface Warning {
  message_identifier: number;
  serial_number: number;
  name: string;
  serial: { scope: string; message_code: number; update_number: number };
  text: string | null;
  language: string | null;
  coding: string | null;
  pages: number;
  etws: { type: string; user_alert: boolean; popup: boolean } | null;
  geometry: { wait: number | null; shapes: Shape[] } | null;
  trigger?: { warnings: { message_identifier: number; serial_number: number }[] };
}

interface Timing { sent: number; requested: number; period: number }
interface Active extends Timing { id: number; active_cells: number; active_nr_cells?: number }
interface AirWarning extends Active { next?: number }
interface ListedWarning extends Warning, Active { next: string | null }

interface Association { id: number; peer: string; transport: string; ours: boolean; stalled: boolean }
interface Mme {
  name: string;
  kind?: 'iwf';
  state: 'up' | 'down';
  pool: string | null;
  listen: string[];
  connect: string[];
  transports: string[];
  associations: Association[];
  tais: string[] | null;
  tai_count: number | null;
}

interface Health {
  status: string;
  version: string;
  plmn: string;
  stand_in_cells: number;
  cell_names: boolean;
  journal: { error: string | null };
}

interface SentAlert {
  action: 'write' | 'stop';
  message_identifier: number;
  serial_number: number;
  mmes: string[];
  cells: number;
  note: string | null;
  after: number;
}

/** One record. `skipped` counts those before it that the websocket left out. */
interface Entry {
  id: number;
  time: number;
  kind: string;
  mme?: string;
  peer?: string;
  ours?: boolean;
  rule?: string;
  text?: string;
  type?: string;
  message_identifier?: number;
  serial_number?: number;
  cause?: number;
  cells?: number;
  request?: number;
  delay?: number;
  silent?: boolean;
  findings?: number;
  severity?: string;
  skipped?: number;
}

/** The members that replace their last value whole. */
interface Gauges {
  mmes: Mme[];
  air: { count: number; newest: AirWarning[] };
  traffic: [received: number, sent: number][];
  rules: { edition: number; staged: boolean; count: number; hits: number[] };
  handsets: { version: number; count: number };
  judge: { version: number; run: number; suite: number; driven: boolean; cbc: string | null };
  health: Health | null;
}

interface Feed extends Partial<Gauges> {
  type: 'snapshot' | 'changes';
  time: number;
  resets: number;
  layout?: Layout;
  states?: [number, string][];
  warnings?: (Warning & { id: number })[];
  records?: (Omit<Entry, 'mme'> & { mme?: number })[];
  skipped?: number;
}

/** What has changed since the last drawing. `fresh` follows a snapshot or a reset; `tick` comes every second. */
type Topic = keyof Gauges | 'layout' | 'states' | 'records' | 'ruleList' | 'handsetList' | 'connection' | 'fresh' |
  'theme' | 'tick';
type Changed = (...topics: Topic[]) => boolean;
interface View { root: HTMLElement; update(changed: Changed): void }

interface Broadcast extends Timing {
  message_identifier: number;
  serial_number: number;
  warning: number;
  next: string | null;
}
interface Cell {
  ecgi: string;
  enb: number;
  enb_kind: string;
  tac: number;
  name: string | null;
  state: string;
  lat: number | null;
  lon: number | null;
  eais: number[];
  stand_in: boolean;
  broadcasts: Broadcast[];
}

interface Rule { name: string; hits?: number; times?: number; when?: Record<string, any>; then?: any; [key: string]: any }

interface Handset {
  name: string;
  cell: string;
  languages: string[];
  lat: number | null;
  lon: number | null;
  alerts: (Warning & { time: string; cell: string })[];
}

interface Finding { code: string; severity: string; clause: string; text: string; message?: number; count?: number }
type Ie = [name: string | number, criticality: string, value: unknown];
interface Message {
  id: number;
  time: string;
  mme: string;
  peer: string;
  ours: boolean;
  transport: string;
  direction: 'in' | 'out';
  type: string;
  rule: string | null;
  summary: string;
  outcome: string | null;
  request: number | null;
  stream: number;
  ppid: number;
  size: number;
  message_identifier: number | null;
  serial_number: number | null;
  cause: number | null;
  delay: number | null;
  findings: unknown[];
}
interface FullMessage extends Message {
  findings: Finding[];
  hex: string;
  pdu: { kind: string; procedure: number; criticality: string; ies?: Ie[]; extensions?: Ie[] } | null;
  warning: Warning | null;
}

interface Iteration { number: number; title: string }
/** What a run is on. The API leaves it out for LTE. */
type RunRadio = 'lte' | 'nr' | 'both';
interface CaseStanding {
  unavailable: string | null;
  outcome: string | null;
  last_run: { id: number; outcome: string | null } | null;
}
interface CaseOnRadio extends CaseStanding { radio: RunRadio; iterations: number[]; driven: boolean }
interface Case extends CaseStanding {
  radios?: CaseOnRadio[];
  id: string;
  group: string;
  title: string;
  point: string;
  about: string;
  driven: boolean;
  instructions: string[];
  steps: string[];
  automatic: string;
  manual: string[];
  iterations: Iteration[];
  expect: string[];
  by_hand: boolean;
  point_needs: string[];
  results: { id: number; iteration: number | null; radio?: RunRadio; outcome: string; rehearsal: boolean }[];
}
interface Check {
  id: string;
  text: string;
  result: string;
  point: boolean;
  source: string;
  same_cause_as?: string;
  late?: boolean;
  differs_at?: number;
  expected: string | null;
  seen: string | null;
  message: number | null;
  waiver?: string;
  recorded?: { time: string; note: string };
}
interface RunEntry {
  id: number | null;
  offset_ms: number;
  kind: string;
  mme: string | null;
  text: string;
  aside?: boolean;
  checks?: string[];
}
interface RunSummary {
  id: number;
  case: string;
  title: string;
  iteration: Iteration | null;
  radio?: RunRadio;
  started: string;
  state: string;
  outcome: string | null;
  reason: string | null;
  rehearsal: boolean;
  suite: number | null;
  driven: { cbc: string } | null;
  counts: Record<string, number>;
}
interface Drawing {
  caption: string;
  size: number;
  outline: string;
  layers: { kind: string; count: number; label: string; path: string }[];
}
interface CaseRun extends RunSummary {
  instructions: string[];
  option: string | null;
  steps: { text: string; actor: string; state: string; time: string | null; messages: number[] }[];
  checks: Check[];
  notes: string[];
  live_alerts?: string[];
  drawings?: Drawing[];
  without_effect?: { action: string; log: string[] }[];
  findings: Finding[];
  sequence: RunEntry[];
  sequence_omitted: number;
}

interface SuiteSummary {
  id: number;
  kind?: 'suite' | 'exploration';
  verdict: string | null;
  started: string;
  stopped: string | null;
  cbc: { name: string; cannot: string[]; fixed: Record<string, unknown> };
  planned: number;
  run: number | null;
  seconds: number;
  needed_seconds: number;
  counts: Record<string, number>;
  counts_by_radio?: Record<string, Record<string, number>>;
}
interface Cause {
  check: string;
  text: string;
  expected: string;
  seen: string;
  point: boolean;
  runs: number[];
  only_on?: RunRadio;
  effect?: string;
  log?: string[];
}
interface Remark { code?: string; check?: string; severity?: string; text: string; runs: number[] }
interface Change {
  name: string;
  case: string;
  title: string;
  run: number;
  old: string | null;
  new: string | null;
  gained: string[];
  lost: string[];
}
interface ChangedCause {
  check: string;
  text: string;
  effect: string;
  in_both: boolean;
  cases: string[];
  cases_by_radio?: Record<string, string[]>;
}
interface ComparedSuite { id: number; times: { to_air: Spread | null; off_air: Spread | null } }
interface Comparison {
  verdict: string;
  old: ComparedSuite;
  new: ComparedSuite;
  notes: string[];
  worse: Change[];
  better: Change[];
  added: Change[];
  gone: Change[];
  unchanged: number;
  causes: { gained: ChangedCause[]; lost: ChangedCause[] };
}
interface Waiver { check: string[]; cases: string[]; radio?: RunRadio; reason: string; covered: number; stale: boolean }
interface Suite extends SuiteSummary {
  runs: RunSummary[];
  causes: Cause[];
  waivers: Waiver[];
  scope?: { only: string[]; radio?: RunRadio };
  findings?: Remark[];
  warnings?: Remark[];
  times?: { to_air: Spread; off_air: Spread };
  notes: string[];
  live_alerts?: string[];
}
interface Found {
  case: string;
  title: string;
  check: string;
  story: string[];
  seen: string;
  repeatability: string;
  command: string;
  run: number;
  again: number;
}
interface Spread { count: number; median: number | null; p95: number | null; worst: number | null }
interface Exploration extends Suite {
  seed: number;
  episodes: number;
  planned_seconds: number | null;
  shrinking: string | null;
  failures: Found[];
  tried: { kind: string; text: string; count: number; why_not: string | null }[];
}

/** What an element can hold. */
type Child = Node | string | number | false | null | undefined | Child[];

/** Leaflet, which Debian ships without types. */
declare const L: any;

/** TypeScript 4.8 does not know this one yet. */
interface CanvasPath { roundRect(x: number, y: number, width: number, height: number, radius: number): void }
