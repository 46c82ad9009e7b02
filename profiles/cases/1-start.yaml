version: 1
origin: specification
fragments:
  starts-as-asked:
    turns_on: [write.seen, write.alert_type, write.names_language, write.language, write.reach, write.text,
               'write.no_finding.*', 'handset.*']

  start:
    use: [alerts, shown, may-stop, starts-as-asked]
    instructions: [Send the alert to a few cells of one tracking area.]
    steps: [{use: write}]

  start-quietly:
    use: [no-indications, start]
    turns_on: ['write.send-*']
    point: The alert goes on air in its language, and no indication is asked for
    about: The MME accepts the alert and broadcasts it.
    automatic: The usual write, asking for no indication

  start-reported:
    use: [indications, start]
    turns_on: ['write.send-*']
    point: The alert goes on air in its language, and its indication is asked for
    about: The MME accepts the alert, broadcasts it, and reports every cell if it is asked to.
    automatic: The usual write, asking for the indication

  start-everywhere:
    use: [alerts, shown, told, told-active, may-stop, indications, starts-as-asked]
    point: An alert of four pages goes to every MME, and names no area
    turns_on: [write.routing, write.list-of-tais, write.warning-area-list]
    about: An alert for the whole network names no area, and goes to every MME. Each one reports its cells.
    automatic: A write of four pages to every MME, with neither area list, asking for the indication
    instructions: [Connect the CBC to every MME., Send an alert with a text of four pages to the whole network.]
    values: {area: everywhere, length: 4}
    steps:
      - use: write
        text: The CBC starts the alert at every MME
        must: {routing: every, area_form: any, reach: any, tracking-areas: absent, warning-area: absent}
        should: {tracking-areas: any, tais_match: any, once: any}
        enough: {pages: 4-}

  # The MME disowns a TAI, so not every listed cell is reached. The CBC's own data may be what is wrong.
  write-to-unknown-tai:
    use: write
    must: {tracking-areas: present, reach: any}
    should: {tracking-areas: any, tais_match: any}

  start-with-failed-enbs:
    use: [alerts, off-wire, told-reduced, may-recover, indications]
    point: The CBC logs each eNB that failed, and knows that the alert is not everywhere
    values: {kinds: [cells-failed], tais: any}
    evidence: [{log: $kinds, names: enb, text: The CBC's log names each eNB that failed.}]
    rules:
      - name: enbs-fail
        when: {request: write-replace}
        then: {fail: {first_enbs: $failing}}
    steps:
      - use: write
        must: {tracking-areas: present, tai_count: $tais}
        should: {tracking-areas: any}
        given: {enb_count: $spanned}
      - simulator: The MME lists the failed eNBs in Broadcast Empty Area List
        until: indication
        shows: {ie: empty-nodes}

  # The cells broadcast, but the CBC does not hear so in time.
  unanswered:
    use: [alerts, no-indications]
    values: {alert_type: $local, kinds: [no-answer]}
    instructions:
      - Give the CBC's response timer as cbc_timeout. The run then watches for longer than that, and a late answer
        comes after one and a half times as long.
      - Send an alert in the local language to a few cells of one tracking area.
    default_iteration: 1

cases:
  - id: START-1
    title: Start an alert in the local language
    use: [case, local-lengths, start-quietly]
  - id: START-2
    title: Start an alert in an additional language
    use: [case, additional-lengths, start-quietly]
  - id: START-3
    title: Start an alert in the local language, with an indication
    use: [case, local-lengths, start-reported]

  - id: START-4
    title: Start an alert in an additional language, with an indication
    use: [case, additional-lengths, start-reported]
    point: The alert goes on air in its language
    automatic: The usual write; it may ask for the indication or not, with a warning
    values:
      write_indication: any
      ask_write: true
      write_dispute: The specification's title and flow have the indication, but its table leaves this IE out.

  - id: START-5
    title: Two alerts of one kind get different message codes
    use: [case, may-stop]
    point: Two alerts with one identifier get different message codes, and both are on air
    turns_on: [second-write.seen, second-write.same.identifier, 'second-write.different.*', 'handset.*']
    about: Two unrelated alerts with one identifier are on air together, so only the message code tells them apart.
    automatic: Two writes with one identifier and different message codes, the first of four pages
    instructions:
      - Send an alert with a text of four pages that lasts a few minutes.
      - While it is on air, send an unrelated alert of the same kind to the same area.
    values:
      second_alert_type: $alert_type
      second_level: $level
      second_tongue: $tongue
      length: 4
      alike: [identifier]
      unlike: [code]
    iterations:
      - each: [{use: local-types}, {use: in-local}]
      - each:
          - - {use: in-additional, title: One additional language, values: {alike: [identifier, language]}}
            - use: in-additional
              title: Two additional languages
              values: {second_tongue: second-additional, unlike: [code, language]}
          - {use: paired-types}
    actions: [{use: alert}, {use: second-alert}]
    steps:
      - {use: any-write, enough: {pages: 4-}}
      - use: any-second-write
        must: {same: $alike, different: $unlike}
        should: {same: [scope, update], area: overlaps}
        given: {on_air: true}
    evidence:
      - {handset: shows, in: [write, second-write], shows: [write, second-write], text: One in both areas shows both.}

  - id: START-6
    title: Start an alert everywhere in the local language
    use: [case, local-language, start-everywhere]
  - id: START-7
    title: Start an alert everywhere in an additional language
    use: [case, additional-language, start-everywhere]

  - id: START-8
    title: The only TAI is unknown
    use: [case, alerts, off-wire, told-failed, may-stop]
    point: The CBC logs the unknown tracking area, and knows that the alert has failed
    values: {kinds: [unknown-tai, refused]}
    requires: [area]
    about: The MME treats the request's TAI as unknown. It answers cause 4, names the TAI, and broadcasts nothing.
    automatic: The usual write, with exactly one TAI
    instructions: [Send an alert to cells of one tracking area. The CBC's cell data need no change.]
    dialect: {unknown_tais_with_error: true}
    # The pause tells a CBC that turns to the pool after the refusal from one that writes to every MME at once.
    rules:
      - name: unknown-tai
        when: {request: write-replace}
        then: {unknown_tais: {first: 1}, delay: 250ms}
    steps:
      - {use: write-to-unknown-tai, must: {tai_count: 1}}
      - {simulator: The MME answers that the tracking area is not valid, until: response, shows: {cause: 4}}

  - id: START-9
    title: One of several TAIs is unknown
    use: [case, alerts, off-wire, told-reduced, may-stop]
    point: The CBC logs the unknown tracking area, and knows that the alert is not everywhere
    values: {kinds: [unknown-tai], area: two-tas, write_indication: present}
    evidence: [{log: $kinds, names: tai, text: The CBC's log names the unknown tracking area.}]
    about: The MME treats the request's first TAI as unknown. It accepts, names that TAI, and broadcasts in the others.
    automatic: The usual write, with two or more TAIs, asking for the indication
    needs: {tais: 2}
    instructions:
      - Set the CBC to ask for indications.
      - Send an alert to cells of two or more tracking areas under one MME. The CBC's cell data need no change.
    rules:
      - name: unknown-tai
        when: {request: write-replace}
        then: {unknown_tais: {first: 1}}
    steps:
      - {use: write-to-unknown-tai, given: {tai_count: 2-}}
      - simulator: The MME accepts, and names the unknown tracking area
        until: response
        shows: {cause: 0, ie: unknown-tracking-areas}

  - id: START-10
    title: The alert fails to start in one eNB
    use: [case, start-with-failed-enbs]
    about: The first eNB of the area starts the alert in none of its cells, and the indication says so.
    automatic: The usual write, with exactly one TAI, asking for the indication
    instructions: ["Send an alert to cells of one tracking area, best on two or more eNBs."]
    values: {failing: 1, spanned: any, tais: 1}

  - id: START-11
    title: The alert fails to start in several eNBs
    use: [case, start-with-failed-enbs]
    about: The first two eNBs of the area start the alert in none of their cells, and the indication says so.
    automatic: The usual write, with a List of TAIs, asking for the indication
    needs: {enbs: 2}
    instructions: ["Send an alert to cells on at least two eNBs under one MME, best on three or more."]
    values: {failing: 2, spanned: 2-, tais: 1-, area: wide}

  - id: START-12
    title: The answer to a write is lost or late
    use: [case, unanswered, off-wire, told-nothing]
    point: The CBC's timer runs out, it logs that, and its status is uncertain until an answer comes
    witness: [timer]
    about: The cells broadcast the alert, but every MME answers never or too late. The CBC may try again, with the
      same request. A late answer comes after 12 seconds unless cbc_timeout is given.
    automatic: The usual write; retries keep its identifier, serial and text, and are timed
    others: {stop: warn}
    watch: $linger
    iterations:
      - title: No answer
        values: {behaviour: {answer: silence, apply: true}, awaited: null, linger: $late}
      - use: told-active
        title: A late answer
        values: {behaviour: {delay: $late}, late: 12s, awaited: response, linger: 0s}
    rules:
      - {name: no-answer-in-time, when: {request: write-replace}, then: $behaviour}
    steps:
      - {use: write, retries: true}
      - {simulator: "The MME broadcasts it, and answers never or late", until: $awaited}

  - id: START-13
    title: The answer to a write is lost or late, and the CBC turns to the pool
    use: [case, unanswered, logged, told, told-active]
    point: When its timer runs out, the CBC sends the same request to another MME of the pool
    turns_on: ['failover.*']
    about: Whichever MME is asked first broadcasts the alert, but answers never or too late. The others of its pool
      accept. A late answer comes after 30 seconds unless cbc_timeout is given.
    automatic: The usual write, then after a wait the same octets to another MME of the pool
    needs: {pool: true}
    instructions: [Keep the CBC connected to two MMEs that serve those cells.]
    values: {linger: 0s, late_kinds: null}
    evidence: [{log: $late_kinds, text: The CBC logs the late answer of the first MME.}]
    watch: $linger
    iterations:
      - {title: No answer, values: {behaviour: {answer: silence, apply: true}}}
      - title: A late answer
        values: {behaviour: {delay: $late}, late: 30s, linger: $late, late_kinds: [late-answer]}
    rules:
      - {name: no-answer-in-time, when: {request: write-replace}, then: $behaviour}
    steps:
      - use: write
      - simulator: That MME gives no answer in time, and the others will accept
        rules:
          - {name: no-answer-in-time, when: {mme: $mme, request: write-replace}, then: $behaviour}
      - cbc: write
        name: failover
        text: The CBC sends the same request to another MME of the pool
        of: write
        must: {routing: pool, same: [identifier, serial, octets], after_silence: true, waited: $cbc_timeout}
