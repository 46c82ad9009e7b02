# What only a network with NR can show. docs/5g.md says how the other cases run there.
version: 1
origin: mmesim
fragments:
  core-fails:
    radio: both
    point: An alert starts and ends on the radio that works, and the CBC does not report more than that
    about: The pool of one radio is down when the first alert starts, and again when the second is cancelled.
    history:
      - {event: mme-down, mme: pool, radio: $failing}
      - {cbe: alert}
      - {event: mme-up, mme: all}
      - {cbe: cancel}
      - {cbe: alert, alert: second}
      - {event: mme-down, mme: pool, radio: $failing}
      - {cbe: cancel, alert: second}
    turns_on: [always.reaches, always.ends, always.status]

cases:
  - id: RADIO-1
    title: An area with both radios
    radio: both
    point: The alert starts, changes and ends on both radios
    about: One request never covers both radios, so each action takes one for an MME and one for an IWF.
    history:
      - {cbe: alert}
      - {cbe: update, pages: 1}
      - {cbe: cancel}

  - id: RADIO-2
    title: The 5G core is down, and LTE works
    use: core-fails
    values: {failing: nr}

  - id: RADIO-3
    title: The LTE core is down, and 5G works
    use: core-fails
    values: {failing: lte}

  - id: RADIO-4
    title: One core refuses, and the other accepts
    radio: both
    point: A refusal on one radio does not keep a write or a stop from the other
    about: An IWF refuses the write of the first alert, and an MME the stop of the second.
    history:
      - {next: write, radio: nr, then: {answer: error, cause: mme-capacity-exceeded}}
      - {cbe: alert}
      - {cbe: cancel}
      - {cbe: alert, alert: second}
      - {next: stop, radio: lte, then: {answer: error, cause: unspecified-error}}
      - {cbe: cancel, alert: second}
    turns_on: [always.reaches, always.ends, always.status]

  - id: RADIO-5
    title: eNBs and gNBs restart together
    radio: both
    point: The CBC reloads the alert into every node that has restarted
    about: The IWF's reports have the same dummy in LTE's IEs, so only the NR lists tell one gNB's from another's. An
      eNB and a gNB may also have the same id.
    history:
      - {cbe: alert, infos: [{area: pair}]}
      - {event: cell-restart, area: pair}

  - id: RADIO-6
    title: More NR cells than one list holds
    radio: nr
    point: The alert starts and ends in every cell, though a request can list only 16,384
    about: The CBC may split the cells over requests, or name their tracking areas. LTE's list holds 65,535.
    needs: {cells: 16385}
    history:
      - {cbe: alert, infos: [{area: vast}]}
      - {cbe: cancel}

  - id: RADIO-7
    title: The highest cell identity and TAC
    radio: nr
    point: An alert starts, is reloaded and ends where the network's numbers are highest
    about: An NR cell's identity has 36 bits and a 5GS TAC 24, where LTE's have 28 and 16. A CBC that cuts them works
      wherever the numbers are small, so the profile should have the highest that the real network has.
    history:
      - {cbe: alert, infos: [{area: highest-cell}]}
      - {event: cell-restart, area: highest-cell}
      - {cbe: cancel}
      - {cbe: alert, alert: second, infos: [{area: highest-tac}]}
      - {cbe: cancel, alert: second}
