# Fragments that the built-in cases share. Your own cases can use them too; docs/case-format.md has the format.
# The cases of files 1 to 7 follow the CBC Test Specification by Raquel Marina Noguera Oishi, in our own words.
version: 1
fragments:
  # Defaults, so a case uses this before any other fragment. "any" turns a check off.
  case:
    values:
      local: [4370-4382, 4396, 4398, 6400]
      additional: [4383-4395, 4397, 4399]
      alert_type: [$local, $additional]
      second_alert_type: [4370-4399, 6400]
      runs: any
      write_indication: any
      stop_indication: any
      write_dispute: any
      stop_dispute: any
      # For any-write and any-stop: whether the case fails without the flag.
      write_needed: any
      stop_needed: any
      procedure: any
      told: null
      told_text: ''
      # For the CBE's actions.
      level: any
      tongue: local
      second_level: any
      second_tongue: local
      length: $pages
      area: home
      seconds: null
      ask_write: $write_indication
      ask_stop: $stop_indication

  local-language:
    values: {alert_type: $local}
    instructions: [Prepare the alert in the local language.]
    iterations: {use: local-types}
  additional-language:
    values: {alert_type: $additional, tongue: additional}
    instructions: [Prepare the alert in an additional language.]
    iterations: {use: paired-types}

  no-indications:
    values: {write_indication: absent, stop_indication: absent}
    instructions: [Set the CBC to ask for no indications.]
  indications:
    values: {write_indication: present, stop_indication: present, write_needed: present, stop_needed: present}
    instructions: [Set the CBC to ask for indications.]

  # What the CBE does.
  info: {level: $level, language: $tongue, pages: $length, area: $area}
  alert:
    cbe: alert
    causes: [write]
    infos: [{use: info}]
    runs: $runs
    period: $seconds
    write_indication: $ask_write
    stop_indication: $ask_stop
  second-alert:
    use: alert
    alert: second
    causes: [second-write]
    infos: [{use: info, as: second, level: $second_level, language: $second_tongue}]
  cancel: {cbe: cancel, causes: [stop]}
  alerts:
    actions: [{use: alert}]
  cancels:
    actions: [{use: cancel}]

  # Sentences for a person to tick, in cases of your own.
  handsets:
    manual: ["Handsets in the area show the alert, and it reads correctly."]
  reports-fault:
    manual:
      - The CBC's log has the event, with enough detail to trace it.
      - The CBC raises an alarm, if it is set up to.
      - The CBC tells the CBE, if their interface can carry that.

  # Evidence. A case that uses these gives `kinds`, and one of the told-* fragments.
  shown:
    evidence: [{handset: shows, stays: true, in: [write], shows: [write], text: One in the area shows the alert.}]
  logged:
    evidence:
      - {log: $kinds, text: The CBC's log has the event.}
      - {alarms: $kinds, text: "The CBC raises an alarm, if it is set up to."}
  told:
    evidence: [{status: $told, text: $told_text}]
  off-wire:
    use: [logged, told]
    turns_on: ['log.*', 'status.*']
  told-active:
    values: {told: active, told_text: The CBC reports the alert as active.}
  told-reduced:
    values: {told: reduced, told_text: "The CBC reports the alert as partly on air, or failed if no cell is left."}
  told-failed:
    values: {told: failed, told_text: The CBC reports the alert as failed.}
  told-nothing:
    values: {told: [uncertain, failed], told_text: "The CBC reports the alert as uncertain or failed."}
  told-stopped:
    values: {told: stopped, told_text: The CBC reports the alert as stopped.}
  told-still-on-air:
    values: {told: not-stopped, told_text: The CBC does not report the alert as stopped.}

  # A tester or a CBC may tidy up once the case's last step is over. A driven run still fails what does harm.
  may-stop:
    others: {stop: warn}
  may-recover:
    others: {stop: warn, write: warn}

  # Without these a write is no alert.
  write-basis:
    message-identifier: present
    serial-number: present
    repetition-period: present
    number-of-broadcasts-requested: present
    data-coding-scheme: present
    warning-message-content: present
    names_language: true
    reach: true
    well_formed: true
  # The rest of the table of a write that most pages have.
  write-table:
    concurrent-warning-message-indicator: present
    extended-repetition-period: absent
    warning-type: absent
    warning-security-information: absent
    ran-node: absent
    send-write-replace-warning-indication: $write_indication
    area_form: cells
    routing: one
  write-advice:
    tracking-areas: present
    tais_match: true
    once: true

  # The usual write, whatever its alert.
  write-form:
    cbc: write
    must: {use: [write-basis, write-table], no_finding: [content-layout, content-coding, timing]}
    should: {use: write-advice, no_finding: [ppid, ie-criticality, content-padding, unknown-cell]}
    disputed:
      send-write-replace-warning-indication: $write_dispute

  # The same for a page that has no table of the write, where a departure from it only warns.
  any-form:
    cbc: write
    must: {use: write-basis, send-write-replace-warning-indication: $write_needed}
    should:
      use: [write-table, write-advice]
      no_finding: [content-layout, content-coding, timing, ppid, ie-criticality, content-padding, unknown-cell]
    disputed:
      send-write-replace-warning-indication: $write_dispute

  # What the tester or the CBE asked for.
  as-asked:
    text: The CBC starts the alert
    must:
      alert_type: $alert_type
      runs: $runs
      message_identifier: $message_identifier
      language: $language
      text: $text
      pages: $pages
      cells: $cells
      period: $period
      count: $count
      scope: $scope
  second-as-asked:
    name: second-write
    text: The CBC starts the second alert
    beside: write
    must:
      alert_type: $second_alert_type
      message_identifier: $second_message_identifier
      language: $second_language
      text: $second_text
      cells: $second_cells
      different: [reference]

  write: {use: [write-form, as-asked]}
  any-write: {use: [any-form, as-asked]}
  second-write: {use: [write-form, second-as-asked]}
  any-second-write: {use: [any-form, second-as-asked]}

  stop-basis:
    cbc: stop
    text: The CBC stops the alert
    of: write
    must: {same: [identifier, serial], area: covers, well_formed: true}
    should: {tais_match: true, no_finding: [ppid, ie-criticality]}
    given: {on_air: true}
    disputed:
      send-stop-warning-indication: $stop_dispute
  stop-table:
    stop-all-indicator: absent
    send-stop-warning-indication: $stop_indication
    routing: one

  # The usual stop, and that of a page with no table of it.
  stop: {use: stop-basis, must: {use: stop-table}}
  any-stop: {use: stop-basis, must: {send-stop-warning-indication: $stop_needed}, should: {use: stop-table}}

  # The kinds of alert, in the order of the specification's tables.
  level-1: {title: Level 1 or Presidential, values: {level: level-1, local: 4370, additional: 4383}}
  level-2: {title: Level 2 or Extreme, values: {level: level-2, local: 4371-4372, additional: 4384-4385}}
  level-3: {title: Level 3 or Severe, values: {level: level-3, local: 4373-4378, additional: 4386-4391}}
  amber: {title: AMBER, values: {level: amber, local: 4379, additional: 4392}}
  monthly-test: {title: Monthly test, values: {level: monthly-test, local: 4380, additional: 4393}}
  exercise: {title: Exercise, values: {level: exercise, local: 4381, additional: 4394}}
  operator: {title: Operator's own use, values: {level: operator, local: 4382, additional: 4395}}
  level-4: {title: Level 4 or Public Safety, values: {level: level-4, local: 4396, additional: 4397}}
  local-test: {title: State or local test, values: {level: local-test, local: 4398, additional: 4399}}
  eu-info: {title: EU-Info, values: {level: eu-info, local: 6400}}

  # EU-Info has no identifier for an additional language, and only the EU's kinds may run to 15 pages.
  paired-types:
    rows: [{use: level-1}, {use: level-2}, {use: level-3}, {use: amber}, {use: monthly-test}, {use: exercise},
           {use: operator}, {use: level-4}, {use: local-test}]
  local-types:
    rows: [{use: paired-types}, {use: eu-info}]
  eu-paired-types:
    rows: [{use: level-1}, {use: level-2}, {use: level-3}, {use: amber}, {use: level-4}]

  in-local: {title: local language, values: {alert_type: $local, tongue: local}}
  in-additional: {title: additional language, values: {alert_type: $additional, tongue: additional}}
  short-and-long:
    rows: [{title: 1 page, values: {pages: 1}}, {title: 4 pages, values: {pages: 4}}]
  very-long: {title: 15 pages, values: {pages: 15}}

  local-lengths:
    use: local-language
    iterations:
      rows:
        - each: [{use: short-and-long}, {use: local-types}]
        - each: [{use: very-long}, [{use: eu-paired-types}, {use: eu-info}]]
  additional-lengths:
    use: additional-language
    iterations:
      rows:
        - each: [{use: short-and-long}, {use: paired-types}]
        - each: [{use: very-long}, {use: eu-paired-types}]
