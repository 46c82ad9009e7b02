version: 1
origin: specification
fragments:
  stops-as-asked:
    turns_on: [stop.seen, 'stop.same.*', stop.area, stop.cells, 'stop.send-*', stop.stop-all-indicator, write.runs,
               write.alert_type, 'handset.*']
  stop-whole:
    use: stops-as-asked
    evidence: [{handset: after-stop, in: [write], text: One that enters the area after the stop shows nothing.}]

  stop-counted:
    use: [alerts, cancels, stop-whole]
    values: {runs: counted}
    instructions:
      - Send the alert to a few cells of one tracking area, with an end time some minutes away.
      - Cancel it before that time.
    steps: [{use: any-write}, {use: stop}]

  stop-counted-quietly:
    use: stop-counted
    point: The CBC takes a counted alert off the air early, and asks for no indication
    about: An alert with a set number of broadcasts is stopped early. The MME accepts both requests.
    automatic: A counted write, then the usual stop, asking for no indication
    values: {stop_indication: absent}

  stop-counted-reported:
    use: stop-counted
    point: The CBC takes a counted alert off the air early, and asks for the indication
    about: An alert with a set number of broadcasts is stopped early. The MME reports every cell as cancelled.
    automatic: A counted write, then the usual stop, asking for the indication
    values: {stop_indication: present}

  stop-continuous:
    use: stop-whole
    values: {runs: continuous}
    instructions:
      - Send the alert to a few cells of one tracking area, with no end time.
      - Wait two repetition periods, or fire the advance-clock event.
      - Cancel the alert.
    actions: [{use: alert}, {use: cancel, periods: 2}]

  stop-continuous-quietly:
    use: stop-continuous
    point: The CBC takes an alert with no end off the air, and asks for no indication
    steps: [{use: any-write}, {use: stop, should: {periods: 2-}}]
    about: An alert with no end runs until the CBC stops it. The MME accepts both requests.
    automatic: A write with count 0, then the usual stop, asking for no indication
    values: {stop_indication: absent}

  stop-continuous-reported:
    use: [indications, stop-continuous]
    point: The CBC takes an alert with no end off the air, and asks for both indications
    turns_on: ['write.send-*']
    steps: [{use: write}, {use: stop, should: {periods: 2-}}]
    about: An alert with no end runs until the CBC stops it. The MME reports each cell with its number of broadcasts.
    automatic: A write with count 0, then the usual stop, each asking for its indication

  no-stop-indication:
    instructions: [Set the CBC to ask for no stop indication.]
  stop-indication:
    instructions: [Set the CBC to ask for stop indications.]

cases:
  - id: STOP-1
    title: Stop a counted alert in the local language
    use: [case, no-stop-indication, local-lengths, stop-counted-quietly]
  - id: STOP-2
    title: Stop a counted alert in an additional language
    use: [case, no-stop-indication, additional-lengths, stop-counted-quietly]
  - id: STOP-3
    title: Stop a counted alert in the local language, with an indication
    use: [case, stop-indication, local-lengths, stop-counted-reported]
  - id: STOP-4
    title: Stop a counted alert in an additional language, with an indication
    use: [case, stop-indication, additional-lengths, stop-counted-reported]
    point: The CBC takes a counted alert off the air early
    automatic: A counted write, then the usual stop; it may ask for the indication or not, with a warning
    values:
      stop_indication: any
      ask_stop: true
      stop_dispute: The specification's title and flow have the indication, but its table leaves this IE out.

  - id: STOP-5
    title: Stop a continuous alert in the local language
    use: [case, no-stop-indication, local-language, stop-continuous-quietly]
  - id: STOP-6
    title: Stop a continuous alert in an additional language
    use: [case, no-stop-indication, additional-language, stop-continuous-quietly]
    point: The CBC takes an alert with no end off the air
    automatic: A write with count 0, then the usual stop; it may ask for the indication or not, with a warning
    values:
      stop_indication: any
      stop_dispute: The specification's title says that there is no indication, but its table has this IE.
  - id: STOP-7
    title: Stop a continuous alert in the local language, with indications
    use: [case, local-language, stop-continuous-reported]
  - id: STOP-8
    title: Stop a continuous alert in an additional language, with indications
    use: [case, additional-language, stop-continuous-reported]

  - id: STOP-9
    title: Stop an alert in part of its area
    use: [case, stop-indication, local-language, stops-as-asked]
    point: The CBC takes the alert off the air in some cells, and leaves it in the others
    about: The MME stops the alert in the cells that the CBC names, and reports them. The other cells go on.
    automatic: A write, then a stop for some of its cells and not all, asking for the indication
    needs: {cells: 2}
    values: {stop_indication: present, area: pair}
    instructions: [Send the alert to several cells., Cancel it in only some of them.]
    actions: [{use: alert}, {use: cancel, area: part}]
    steps:
      - use: any-write
      - {use: stop, text: The CBC stops the alert in some cells, must: {area: part, cells: $stopped_cells}}
    evidence:
      - {handset: stopped-cells, in: [write, stop], text: One that enters a stopped cell shows nothing.}
      - {handset: other-cells, in: [write], outside: [stop], shows: [write], text: One in another cell shows the alert.}
      - {status: [active, partial], text: The CBC holds the rest of the alert to be on air.}
