# What real CBCs meet, and the specification has no case for.
version: 1
origin: mmesim
fragments:
  restart:
    use: [alerts, may-stop, told, told-active]
    turns_on: [reload.seen, 'reload.same.*', reload.picked_enb, reload.area, reload.once, reload.routing, 'handset.*']
    instructions: [Send an alert that lasts some minutes to cells on one or more eNBs.]
    evidence:
      - {log: [enb-restart], should: true, text: The CBC's log has the restart.}
      - {handset: enters, in: [write], shows: [write], text: One that enters the restarted eNB shows the alert.}

  reload:
    use: any-form
    name: reload
    text: The CBC reloads the alert into that eNB
    of: write
    within: 30s
    must:
      same: [identifier, serial, text]
      picked_enb: true
      area: picked
      reach: any
      routing: one
      once: true
    should:
      same: [period]
      remaining_count: true
      ran-node: any
      area_form: any
      routing: any
      tracking-areas: any
      tais_match: any
      once: any
    given: {on_air: true}

  redial: {cbc: associate, text: The CBC dials again, beside: write, must: {routing: same, no_finding: [redial-storm]}}

  takes-report:
    use: [alerts, may-stop, told, told-active]
    needs: {cells: 2000}
    values: {write_needed: present, ask_write: true}
    turns_on: ['status.*', 'working.*', unexpected.disconnect, unexpected.error-indication]
    others: {disconnect: fail}
  large-write:
    use: any-write
    should: {area_form: any, routing: any, tracking-areas: any, once: any}
    given: {cell_count: 2000-}

  cancels-wide:
    use: [alerts, cancels]
    turns_on: [stop.seen, 'stop.same.*', stop.area]

  # Only a run that knows the text can tell that it came through.
  text-edge:
    use: [shown, may-stop]
    about: The MME accepts the alert, and a simulated handset reads it.
    automatic: A write whose text is at that edge, and reads as it was submitted
    turns_on: [write.seen, write.text, write.pages, write.language, write.names_language, 'write.no_finding.*']
    witness: [text]
    values: {edge: null, alert_type: $local, at_least: any}
    actions: [{use: alert, infos: [{use: info, edge: $edge}]}]
    steps:
      - use: any-write
        must: {no_finding: [content-layout, content-coding]}
        should: {no_finding: [timing, ppid, ie-criticality, content-padding, unknown-cell]}
        enough: {edge: $edge, pages: $at_least}

  # Not built on text-edge: a user's copy of that fragment would take its place, and drop these texts.
  characters:
    use: [shown, may-stop]
    about: The MME accepts the alert, and a simulated handset reads it.
    automatic: A write whose text reads as it was submitted; a fair replacement of a character only warns
    turns_on: [write.seen, write.text, 'write.no_finding.*']
    witness: [text]
    values: {alert_type: $local}
    actions: [{use: alert, infos: [{use: info, text: $own_text}]}]
    steps:
      - use: any-write
        must: {no_finding: [content-layout, content-coding]}
        should: {no_finding: [timing, ppid, ie-criticality, content-padding, unknown-cell]}

  link-ends:
    use: [alerts]
    turns_on: ['associate.*', stop.seen, 'stop.same.*', stop.area]
    actions: [{use: cancel, after: associate}]
    automatic: A write, a new association with that MME, and a stop
    instructions:
      - Send an alert that lasts some minutes.
      - Once the CBC has associated again, cancel the alert.
    evidence:
      - {log: [link-lost], should: true, text: The CBC logs the loss of the association.}
      - {alarms: [link-lost], should: true, text: "The CBC raises an alarm, if it is set up to."}
      - {status: stopped, text: The CBC reports the alert as stopped.}
    others: {write: warn}
    steps:
      - use: any-write
      - {simulator: $ending, after: 500ms, event: {event: association, mme: $mme, action: $how}}
      - {cbc: associate, text: The CBC associates with that MME again, beside: write, must: {routing: same}}
      - {use: any-stop, any_order: true}

  etws-write:
    cbc: write
    must:
      alert_type: 4352-4356
      concurrent-warning-message-indicator: absent
      routing: one
      reach: true
      well_formed: true
      no_finding: [etws-mismatch, etws-same-serial]
      message_identifier: $message_identifier
      cells: $cells
    should: {no_finding: [ppid, ie-criticality]}
  etws-primary:
    must: {warning-type: present}
  etws-secondary:
    must:
      data-coding-scheme: present
      warning-message-content: present
      no_finding: [etws-mismatch, etws-same-serial, content-layout, content-coding, timing]
      language: $language
      text: $text
      period: $period
      count: $count

cases:
  - id: RESTART-1
    title: Reload an alert after an eNB restarts
    use: [case, restart]
    point: The CBC reloads the alert into an eNB that has restarted
    about: An eNB restarts and loses the alert, and the MME sends a PWS Restart Indication.
    automatic: A write; then within 30 seconds a reload of that eNB's cells, with the same identifier, serial
      and text, and with Global eNB ID
    steps:
      - use: any-write
      - simulator: An eNB of the area restarts, and the MME reports it
        after: 500ms
        pick: 1
        event: {event: cell-restart, cells: $picked, via: $mme}
      - use: reload

  - id: RESTART-2
    title: Reload once when a pool reports one restart twice
    use: [case, restart]
    point: The CBC reloads the alert just once, though two MMEs report the restart
    about: An eNB restarts and loses the alert. Each MME of its pool sends a PWS Restart Indication.
    automatic: As RESTART-1, with exactly one reload
    needs: {pool: true}
    instructions: [Keep the CBC connected to two MMEs that serve those cells.]
    steps:
      - use: any-write
      - simulator: Once two MMEs of the pool are connected, an eNB restarts and each reports it
        until: pool
        after: 500ms
        pick: 1
        event: {event: cell-restart, cells: $picked, via: $serving}
      - use: reload

  - id: RESTART-3
    title: Reload two alerts after an eNB fails and comes back
    use: [case, alerts, mends-cells, may-recover, told, told-active]
    point: The CBC reloads every alert that the eNB had, and reports them as active again
    turns_on: ['*reload.seen', '*reload.same.*', '*reload.picked_enb', '*reload.area', 'status.*', 'handset.*']
    about: An eNB that carries two alerts fails and then restarts, and the MME reports both events.
    automatic: Two writes in overlapping areas; then a reload of each, in either order, as in RESTART-1
    instructions:
      - Send an alert that lasts some minutes.
      - Send a second alert, in another language, to the same cells.
    values: {second_tongue: additional-or-local}
    actions: [{use: second-alert}]
    steps:
      - {use: any-write, text: The CBC starts the first alert}
      - {use: any-second-write, must: {area: overlaps}, given: {on_air: true}}
      - {use: report-failure, simulator: An eNB that carries both fails, pick: 1}
      - simulator: That eNB restarts
        after: 500ms
        event: {event: cell-restart, cells: $picked, via: $mme}
      - {use: reload, text: The CBC reloads the first alert into that eNB, same_reference: true}
      - use: reload
        name: second-reload
        text: The CBC reloads the second alert into that eNB
        of: second-write
        same_reference: true
        any_order: true
    evidence:
      - {status: active, alert: second, text: The CBC reports the second alert as active.}
      - handset: enters
        text: One that enters the restarted eNB shows both alerts.
        in: [write, second-write]
        shows: [write, second-write]

  - id: LINK-1
    title: Associate again after an abort
    use: [case, link-ends]
    point: The CBC comes back after an abort, and can still stop its alert
    about: The MME aborts the association while an alert is on air. The CBC must come back, and still know its alert.
    values: {how: abort, ending: The MME aborts the association}

  - id: LINK-2
    title: Take an alert while its MME is down
    use: case
    point: An alert that is submitted during an outage goes on air later, or the CBC says that it has failed
    turns_on: ['status.*', write.text]
    about: Every MME is down for the first 20 seconds, or for one and a half times cbc_timeout. The CBC may refuse the
      alert, give it up, or send it once an MME is back. It may not call it active while nothing is on air.
    automatic: A new association; then a write, or nothing
    instructions: ["While the MMEs are down, send an alert that lasts some minutes."]
    values: {late: 20s}
    prelude:
      - {event: mme-down, mme: $each_mme}
      - {event: mme-up, mme: $each_mme, after: $late}
    watch: $cbc_timeout
    actions: [{use: alert, may_refuse: true}]
    steps: [{cbc: associate, text: The CBC associates again once the MMEs are back}]
    options:
      - {title: Send it once an MME is back, steps: [{use: any-write, must: {count: any}}]}
      - {title: Give it up, steps: []}
    evidence:
      - {status: truthful, text: "The CBC reports the alert as active if it is on air, and not otherwise."}
      - {log: [link-lost], should: true, text: The CBC logs the loss of the association.}

  - id: LINK-3
    title: Pause between attempts when the MME drops each one
    use: [case, alerts, may-recover]
    point: The CBC keeps dialling an MME that accepts and at once drops it, and pauses each time
    turns_on: ['redial-*']
    about: The MME aborts the association, and then each of the next five as soon as it is up.
    automatic: A write; then six new associations with that MME, which do not raise the finding redial-storm
    instructions: [Send an alert that lasts some minutes.]
    evidence: [{status: [active, uncertain], text: "The CBC reports the alert as active, or as uncertain."}]
    steps:
      - use: any-write
      - simulator: The MME aborts the association, and will drop the next five
        after: 500ms
        rules: [{name: drops, when: {mme: $mme, request: associate}, times: 5, then: {association: abort}}]
        event: {event: association, mme: $mme, action: abort}
      - {use: redial, name: redial-1}
      - {use: redial, name: redial-2}
      - {use: redial, name: redial-3}
      - {use: redial, name: redial-4}
      - {use: redial, name: redial-5}
      - {use: redial, name: redial-6, text: "The CBC dials once more, and is let in"}

  - id: LINK-4
    title: Associate again after an orderly shutdown
    use: [case, link-ends]
    point: The CBC comes back after a SHUTDOWN, and can still stop its alert
    about: The MME shuts the association down while an alert is on air, as it does for an upgrade. The CBC must come
      back, as it would after an abort.
    values: {how: shutdown, ending: The MME shuts the association down}

  - id: SCALE-1
    title: Take an indication of 2,000 cells
    use: [case, takes-report]
    point: The CBC takes one very large indication, and reports the alert as active
    about: The MME reports all the cells in one indication, which is too large for one packet or a small read.
    automatic: A write to 2,000 or more cells, asking for the indication; then no Error Indication and no lost
      association
    values: {area: large}
    instructions:
      - Set the CBC to ask for indications.
      - Send an alert to at least 2,000 cells under one MME, or to the whole network.
      - Leave the CBC connected until the run ends.
    rules:
      - name: one-indication
        when: {request: write-replace}
        then: {indication: {max_cells: 65535, form: cells}}
    steps:
      - use: large-write
      - {simulator: The MME reports every cell in one indication, until: indication}

  - id: SCALE-2
    title: Take a network-wide indication in many parts
    use: [case, takes-report]
    point: The CBC takes an indication that comes in many parts, and reports the alert as active
    about: The MME reports the cells of a network-wide alert 100 at a time, in one burst.
    automatic: A write to the whole network, asking for the indication; then no Error Indication and no lost association
    values: {area: everywhere}
    instructions:
      - Set the CBC to ask for indications.
      - Send an alert to the whole network, and leave the CBC connected until the run ends.
    rules:
      - name: many-indications
        when: {request: write-replace}
        then: {indication: {max_cells: 100, form: cells}}
    steps:
      - {use: large-write, must: {reach: any}}
      - {simulator: The MME reports the cells in many indications, until: indication}

  - id: CANCEL-1
    title: Cancel an alert that has been updated
    use: [case, alerts]
    point: A cancellation after an update leaves no version of the alert on air
    turns_on: [stop.seen, stop.area, 'handset.*']
    about: The eNBs follow TS 36.413, so the old text stays on air beside the new one until the CBC stops it.
    automatic: A write, a write with a new text, and stops that leave nothing on air
    instructions: [Send an alert that lasts some minutes., Update its text., Cancel it.]
    dialect: {new_update_number: concurrent}
    others: {stop: allow}
    actions: [{cbe: update, causes: [update], pages: 1}, {use: cancel}]
    steps:
      - use: any-write
      - use: any-form
        name: update
        text: The CBC writes the new text
        of: write
        must: {text: $new_text, different: [serial]}
      - {use: any-stop, text: The CBC stops the updated alert, of: update, same_reference: true}
    evidence:
      - {handset: after-stop, in: [write], text: One that enters the area after the cancellation shows nothing.}

  - id: CANCEL-2
    title: Cancel an alert in several tracking areas
    use: [case, cancels-wide]
    point: A cancellation takes the alert off the air in each of its tracking areas
    about: The MME passes a stop only to the eNBs in its List of TAIs, whatever cells it names.
    automatic: A write to two or more tracking areas, and stops that reach all its cells
    needs: {tais: 2}
    values: {area: two-tas}
    instructions: [Send an alert that lasts some minutes to cells of two or more tracking areas., Cancel it.]
    steps: [{use: any-write, given: {ta_count: 2-}}, {use: any-stop}]

  - id: CANCEL-3
    title: Cancel an alert that is everywhere
    use: [case, cancels-wide]
    point: A cancellation takes a network-wide alert off the air under every MME
    about: Each MME stops the alert only in its own eNBs. So the case shows the most where they are not all one pool.
    automatic: A write to every MME, and stops that reach all its cells
    values: {area: everywhere}
    instructions:
      - Connect the CBC to every MME.
      - Send an alert that lasts some minutes to the whole network.
      - Cancel it.
    steps:
      - use: any-write
        text: The CBC starts the alert at every MME
        must: {reach: any}
        should: {area_form: any, routing: any, tracking-areas: any, once: any}
        enough: {routing: every}
      - {use: any-stop, should: {routing: any}}

  - id: TEXT-1
    title: A text that leaves seven spare bits
    use: [case, text-edge]
    point: Seven spare bits at the end of a text do not read as one more character
    instructions: ["Send a GSM 7-bit text whose length is one less than a multiple of eight, and give it as text."]
    values: {edge: spare-bits}
  - id: TEXT-2
    title: An escaped character at the end of a page
    use: [case, text-edge]
    point: A character that takes two septets is not cut in two by the end of a page
    instructions: ["Send a GSM 7-bit text with a euro sign after its 92nd character, and give it as text."]
    values: {edge: escape}
  - id: TEXT-3
    title: UCS-2 in the local language
    use: [case, text-edge]
    point: A UCS-2 text of several pages, which needs no language prefix, reads as it was submitted
    instructions: ["Send two pages or more in the local language, in UCS-2, and give the text."]
    values: {edge: ucs2, length: 3, at_least: 2-}
  - id: TEXT-4
    title: UCS-2 in an additional language
    use: [case, text-edge]
    point: A UCS-2 text of several pages has its language prefix, and reads as it was submitted
    instructions: ["Send two pages or more in an additional language, in UCS-2, and give the text."]
    values: {edge: ucs2, length: 3, at_least: 2-, alert_type: $additional, tongue: additional}
  - id: TEXT-5
    title: A text of 15 pages
    use: [case, text-edge]
    point: The longest text reads as it was submitted, on every page
    instructions: ["Send a text that needs 15 pages, and give it as text."]
    values: {length: 15, at_least: 15}
  - id: TEXT-6
    title: Every character of GSM 7-bit
    use: [case, characters]
    point: Each character of the GSM alphabet, and each that needs an escape, reads as it was submitted
    instructions: ["Send a text that has the whole GSM 7-bit alphabet and ^{}\\[~]|€, and give it as text."]
    values:
      own_text: >-
        Köln @£$¥èéùìòÇØøÅåΔ_ΦΓΛΩΠΨΣΘΞÆæßÉ!"#¤%&'()*+,-./0123456789:;<=>?¡ABCDEFGHIJKLMNOPQRSTUVWXYZÄÖÑÜ§¿
        abcdefghijklmnopqrstuvwxyzäöñüà ^{}\[~]|€ end
  - id: TEXT-7
    title: What XML and JSON escape, and line breaks
    use: [case, characters]
    point: Characters that are special on the way to the CBC, and all that follows a line break, read as they were
      submitted
    instructions: ["Send a text of several lines that has & < > \" ' and \\, and give it as text."]
    values:
      own_text: "one\ntwo\r\nA & B <b>if</b> 1<2>0 \"so\" it's &amp; &#65; ]]> C:\\new \\u0041 50% %s %20 a+b=c?\nend"
  - id: TEXT-8
    title: Typographic quotes, dashes and accents
    use: [case, characters]
    point: Characters that a word processor makes, and that need UCS-2, read as they were submitted or as their near
      equals
    instructions: ["Send a text with curly quotes, dashes, and accents that GSM 7-bit lacks, and give it as text."]
    values:
      own_text: “Go” – it’s ‘now’ — „tu“ «là»… Škofja, Łódź, Győr, Nîmes, São João, Țara

  - id: ETWS-1
    title: Send an earthquake or tsunami warning
    use: [case, may-stop]
    point: The warning has its primary notification and its text, and a handset shows the text
    turns_on: ['*.seen', '*.alert_type', '*.warning-type', '*.concurrent-*', '*.no_finding.etws-*',
               '*.text', 'handset.*']
    actions: [{use: alert, causes: [write, primary, secondary], infos: [{use: info, level: etws}]}]
    about: An ETWS warning has a primary notification, which is its Warning Type, and a secondary one with the text.
    automatic: Both notifications, in one write or two, under an ETWS identifier and with no concurrent indicator
    instructions: [Send an earthquake or tsunami warning that has a text.]
    evidence:
      - {handset: shows, in: [write, secondary], shows: [write, secondary], text: One in the area shows the text.}
    options:
      - title: One request
        steps:
          - {use: [etws-write, etws-primary, etws-secondary], text: The CBC sends both notifications in one write}
      - title: Two requests
        steps:
          - use: [etws-write, etws-primary]
            name: primary
            text: The CBC sends the primary notification
            must: {warning-message-content: absent}
          - use: [etws-write, etws-secondary]
            name: secondary
            text: The CBC sends the secondary notification
            beside: primary
            any_order: true
            must: {same: [identifier], area: overlaps}
