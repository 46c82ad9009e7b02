version: 1
origin: specification
fragments:
  error:
    use: alerts
    instructions: [Send an alert that lasts some minutes to a few cells of one tracking area.]
  then-cancel:
    use: cancels
    instructions: [Cancel it.]

  # A spoilt IE still decodes, so that the CBC can tell which one it is, but its value can mean nothing: a reserved
  # identifier, a serial that was not sent, or a PLMN that is not made of digits.
  bad-identifier: {title: Message Identifier, values: {ie: message-identifier, spoilt: 65535}}
  bad-serial: {title: Serial Number, values: {ie: serial-number, spoilt: 65535}}
  # Every 5GS IE that names a place is marked ignore, so what is about a reject IE of places is for LTE alone.
  bad-scheduled-list:
    title: Broadcast Scheduled Area List
    values: {radio: lte, ie: scheduled-areas, spoilt: {cells: [{cell: fff-ff-1}]}}

  spoils-indication:
    rules:
      - name: spoilt-indication
        when: {request: $request}
        then: {tamper: {message: indication, set: {ie: $ie, value: $spoilt, criticality: reject}}}

  complaint:
    cbc: error-indication
    text: The CBC sends an Error Indication that names the IE
    within: 10s
    must: {cause_in: 1-2, diagnoses: $ie, procedure: $procedure}
  complains:
    use: [logged, told]
    point: The CBC answers an IE that it cannot understand with an Error Indication that names it
    turns_on: ['error-indication.*']
    values:
      kinds: [bad-pdu]
      told: [active, partial, uncertain]
      told_text: The CBC reports the alert as on air, at least in part, or as uncertain.

  # The pause tells a CBC that turns to the pool after the refusal from one that asks every MME at once.
  refuses-ie:
    use: off-wire
    values: {kinds: [refused], abilities: []}
    requires: $abilities
    default_iteration: 1
    rules:
      - {name: not-understood, when: {request: $request, has_ie: [$ie]}, then: {not_understood: [$ie], delay: 250ms}}

  # Silence is right here, so it counts only while the CBC is there to break it.
  ignores-ie:
    use: told
    witness: [association]
    turns_on: ['unexpected.*', '*.once', '*.single', 'status.*', 'log.*']

  spoils-write-indication:
    use: [error, spoils-indication, complains, may-stop]
    automatic: A write, asking for the indication; then an Error Indication with cause 1 or 2 that names the IE
      as reject and not understood
    values: {request: write-replace, write_needed: present, ask_write: true, procedure: 3}
    instructions: [Have the CBC ask for the write's indication.]
    steps:
      - use: any-write
      - {simulator: The MME sends the spoilt indication, until: indication}
      - {use: complaint, beside: write, must: {back_to_mme: true}}

  # A CBC that drops an answer shows it only when its timer runs out.
  outlasts-timer: {watch: $cbc_timeout}

  # No request names this TAI.
  stray-tai:
    use: [ignores-ie, outlasts-timer]
    evidence: [{log: [unknown-tai, bad-pdu], should: true, text: The CBC's log has the stray tracking area.}]
    rules:
      - {name: stray-tai, when: {request: $request}, then: {unknown_tais: [999-999-65533]}}

cases:
  - id: ERROR-1
    title: The MME does not understand an IE of the write
    use: [case, error, refuses-ie, told-failed, may-recover]
    point: The CBC logs the refusal, and knows that the alert has failed
    about: The MME answers cause 1, names one IE as not understood, and broadcasts nothing.
    automatic: A write to one MME at a time, and no Error Indication
    values: {request: write-replace, extended: absent}
    iterations:
      - {title: Message Identifier, values: {ie: message-identifier}}
      - {title: Serial Number, values: {ie: serial-number}}
      - {title: List of TAIs, values: {radio: lte, ie: tracking-areas, abilities: [area]}}
      - {title: Repetition Period, values: {ie: repetition-period}}
      - title: Extended Repetition Period, for which the alert needs a period of over 4095 seconds
        values: {ie: extended-repetition-period, extended: present, seconds: 5000}
      - {title: Number of Broadcasts Requested, values: {ie: number-of-broadcasts-requested}}
      - {title: Concurrent Warning Message Indicator, values: {ie: concurrent-warning-message-indicator}}
    steps:
      - {use: any-write, must: {routing: one}, should: {routing: any, extended-repetition-period: $extended}}
      - {simulator: The MME refuses the write, until: response, shows: {cause: 1}}

  - id: ERROR-2
    title: The MME does not understand an IE of the stop
    use: [case, error, refuses-ie, outlasts-timer, told-still-on-air, may-stop]
    point: The CBC logs the refusal, and knows that the alert is still on air
    about: The MME answers the stop with cause 1 and names one IE as not understood. The alert stays on air.
    automatic: A write and a stop, and no Error Indication
    instructions: [Cancel it.]
    values: {request: stop, stop_all: any, no_stop_all: absent, all: false}
    actions: [{use: cancel, all: $all}]
    iterations:
      - {title: Message Identifier, values: {ie: message-identifier}}
      - {title: Serial Number, values: {ie: serial-number}}
      - {title: List of TAIs, values: {radio: lte, ie: tracking-areas, abilities: [area]}}
      - title: Stop-All Indicator, which the stop must then have
        values: {ie: stop-all-indicator, stop_all: present, no_stop_all: any, all: true}
    steps:
      - use: any-write
      - {use: any-stop, must: {stop-all-indicator: $stop_all}, should: {stop-all-indicator: $no_stop_all}}
      - {simulator: The MME refuses the stop, until: response, shows: {cause: 1}}

  - id: ERROR-3
    title: A reject IE of the write's indication makes no sense
    use: [case, spoils-write-indication]
    about: The alert starts, but one IE of the indication has a value that can mean nothing.
    default_iteration: 1
    iterations: [{use: bad-identifier}, {use: bad-serial}, {use: bad-scheduled-list}]

  - id: ERROR-4
    title: A reject IE of the stop's indication makes no sense
    use: [case, error, then-cancel, spoils-indication, complains, told-stopped]
    about: The alert stops, but one IE of the indication has a value that can mean nothing.
    automatic: A write and a stop, asking for the stop's indication; then an Error Indication with cause 1 or 2
      that names the IE as reject and not understood
    values: {request: stop, stop_needed: present, ask_stop: true, procedure: 4}
    instructions: [Have the CBC ask for the stop's indication.]
    default_iteration: 1
    iterations:
      - use: bad-identifier
      - use: bad-serial
      - title: Broadcast Cancelled Area List
        values: {radio: lte, ie: cancelled-areas, spoilt: {cells: [{cell: fff-ff-1, broadcasts: 1}]}}
    steps:
      - use: any-write
      - use: any-stop
      - {simulator: The MME sends the spoilt indication, until: indication}
      - {use: complaint, beside: stop, must: {back_to_mme: true}}

  - id: ERROR-5
    title: A reject IE of a PWS Failure Indication makes no sense
    use: [case, error, complains, mends-cells, may-recover]
    radio: lte
    values: {procedure: 6}
    about: An eNB fails under the alert, and one IE of the MME's report has a value that can mean nothing. The
      specification has only a title for this case, so the steps and iterations are mmesim's.
    automatic: A write; then an Error Indication with cause 1 or 2 that names the IE as reject and not
      understood
    default_iteration: 1
    iterations:
      - {title: Failed Cell List, values: {ie: failed-cells, spoilt: [fff-ff-1]}}
      - {title: Global eNB ID, values: {ie: ran-node, spoilt: {plmn: fff-ff, id: {macro: 1}}}}
    steps:
      - use: any-write
      - use: report-failure
        simulator: The MME sends the spoilt PWS Failure Indication
        pick: 1
        event: {tamper: {set: {ie: $ie, value: $spoilt, criticality: reject}}}
      - {use: complaint, beside: write, must: {back_to_mme: true}}

  - id: ERROR-6
    title: The write's response names a TAI that was never asked for
    use: [case, error, stray-tai, shown, told-active]
    point: A stray tracking area in the answer changes nothing, and the alert stays active
    turns_on: ['handset.*']
    about: The MME accepts and broadcasts, but lists a stray TAI as unknown. That IE is marked ignore.
    automatic: A write, and nothing after it
    values: {request: write-replace}
    steps:
      - {use: any-write, must: {once: true, single: true}, should: {once: any}}
      - {simulator: The MME names a stray TAI, until: response, shows: {ie: unknown-tracking-areas}}

  - id: ERROR-7
    title: The stop's response names a TAI that was never asked for
    use: [case, error, then-cancel, stray-tai, told-stopped]
    point: A stray tracking area in the answer changes nothing, and the alert is stopped
    about: The MME stops the alert, but lists a stray TAI as unknown. That IE is marked ignore.
    automatic: A write and a stop, and nothing after them
    values: {request: stop}
    steps:
      - use: any-write
      - {use: any-stop, must: {once: true, single: true}}
      - {simulator: The MME names a stray TAI, until: response, shows: {ie: unknown-tracking-areas}}

  - id: ERROR-8
    use: [case, bad-scheduled-list, spoils-write-indication]
    radio: lte
    title: Broadcast Scheduled Area List makes no sense
    about: The alert starts, but the indication lists a cell that cannot exist, in an IE marked reject. The
      specification has only a title for this case, so the steps are mmesim's.

  - id: ERROR-9
    title: Broadcast Empty Area List makes no sense
    use: [case, error, then-cancel, ignores-ie, told-stopped]
    point: An IE marked ignore changes nothing, and the alert is stopped
    about: The alert stops, but the indication lists an eNB that cannot exist, in an IE marked ignore. The
      specification has only a title for this case, so the steps are mmesim's.
    automatic: A write and a stop, asking for the stop's indication, and nothing after them
    values: {stop_needed: present, ask_stop: true}
    instructions: [Have the CBC ask for the stop's indication.]
    rules:
      - name: spoilt-indication
        when: {request: stop}
        then:
          tamper:
            message: indication
            set:
              ie: empty-nodes
              criticality: ignore
              value:
                lte: [{plmn: fff-ff, id: {macro: 1}}]
                nr: [{gnb: {plmn: fff-ff, id: {gnb: {bits: 24, value: 1}}}}]
    steps:
      - use: any-write
      - {use: any-stop, must: {once: true, single: true}}
      - {simulator: The MME sends the spoilt indication, until: indication}
