version: 1
origin: specification
fragments:
  two-alerts:
    instructions:
      - Send an alert that lasts some minutes.
      - While it is on air, send an unrelated alert to an area that overlaps it.
    turns_on: [second-write.seen, '*.alert_type', '*.names_language', second-write.different.reference,
               'second-write.concurrent-*', 'handset.*']
    actions: [{use: alert}, {use: second-alert}]
    values: {first_pages: any}
    steps:
      - {use: any-write, text: The CBC starts the first alert, enough: {pages: $first_pages}}
      - use: any-second-write
        must: {area: overlaps, concurrent-warning-message-indicator: present}
        should:
          concurrent-warning-message-indicator: any
          no_finding: [update-overlaps, content-layout, content-coding, timing]
        given: {on_air: true}

  local-info: {use: info}
  second-info: {use: info, as: second, language: additional, area: $second_area}
  third-info: {use: info, as: third, language: second-additional}

  languages:
    values: {alert_type: $local, second_alert_type: $additional, together: 5s, apart: any, second_area: $area}
    turns_on: ['*.seen', '*.alert_type', '*.names_language', '*.language', '*.different.*', '*write.same.area',
               '*stop.same.*', '*stop.area', '*.stop-all-indicator', 'handset.*', 'cbe.*']
    iterations: {use: paired-types}
    evidence:
      - {handset: after-stop, in: [write], text: One that enters the area after the last stop shows nothing.}
    steps:
      - {use: write, text: The CBC starts the alert in the local language}

  two-languages:
    use: languages
    actions:
      - {use: alert, causes: [write, second-write], infos: [{use: local-info}, {use: second-info}]}
      - {use: cancel, causes: [stop, second-stop], periods: 2}
    evidence:
      - handset: shows
        text: One that reads both languages shows each, where both are on air.
        in: [write, second-write]
        stays: true
        shows: [write, second-write]

  other-language:
    use: second-write
    text: The CBC starts it in an additional language
    any_order: true
    must: {different: [reference, language], same: [area]}
    should: {same: [timing]}

  stop-language: {use: stop, should: {prompt: $together, waited: $apart}}
  stop-local: {use: stop-language, text: The CBC stops the local language}
  stop-second:
    use: stop-language
    name: second-stop
    text: The CBC stops the additional language
    of: second-write
    any_order: true

  three-languages:
    use: languages
    instructions: ["Send one alert in the local language and two others, for one area and with one timing."]
    actions:
      - use: alert
        causes: [write, second-write, third-write]
        infos: [{use: local-info}, {use: second-info}, {use: third-info}]
    evidence:
      - handset: shows
        text: One that reads all three languages shows each.
        in: [write, second-write, third-write]
        stays: true
        shows: [write, second-write, third-write]
    steps:
      - use: other-language
      - use: other-language
        name: third-write
        text: The CBC starts it in a second additional language
        beside: [write, second-write]
        must: {message_identifier: $third_message_identifier, language: $third_language, text: $third_text, cells: any}
      - use: stop-local
      - use: stop-second
      - {use: stop-second, name: third-stop, of: third-write, text: The CBC stops the second additional language}

cases:
  - id: CONCURRENCY-1
    title: Start an alert while another is on air
    use: [case, two-alerts, may-stop]
    about: Two unrelated alerts run side by side where their areas overlap.
    point: A second alert goes on air beside one of four pages, and handsets show both
    automatic: Two writes in overlapping areas, under different identifiers or serials, the first of four pages
    instructions: [Give the first alert a text of four pages.]
    values: {length: 4, first_pages: 4-, both: [write, second-write]}
    evidence:
      - {handset: stays, stays: true, in: [write, second-write], shows: $both, text: One in both areas shows both.}
      - {handset: enters, in: [write, second-write], shows: $both, text: One that enters them later shows both.}
    iterations:
      each:
        - - each: [{use: paired-types}, [{use: in-local}, {use: in-additional}]]
          - each: [{use: eu-info}, {use: in-local}]
        - prefix: second_
          rows:
            - each: [{use: local-types}, {use: in-local}]
            - each: [{use: paired-types}, {use: in-additional}]

  - id: CONCURRENCY-2
    title: Stop one of two alerts
    use: [case, two-alerts]
    about: Two unrelated alerts run side by side. The first is stopped, and the second must go on.
    point: Stopping one alert leaves the other on air
    turns_on: [stop.seen, 'stop.same.*', stop.area, stop.stop-all-indicator, unexpected.stop]
    automatic: Two writes in overlapping areas, then a stop of the first alone
    instructions: [Cancel the first alert only.]
    actions: [{use: cancel}]
    values: {both: [write, second-write]}
    evidence:
      - {handset: before-stop, stays: true, in: $both, shows: $both, text: One that enters before the stop shows both.}
      - {handset: after-stop, in: $both, shows: [second-write], text: One that enters after it shows only the second.}
    iterations:
      each:
        - each: [{use: local-types}, {use: in-local}]
        - {prefix: second_, each: [{use: local-types}, {use: in-local}]}
    steps:
      - use: any-stop
        text: The CBC stops the first alert
        must: {stop-all-indicator: absent}
        should: {stop-all-indicator: any}

  - id: CONCURRENCY-3
    title: Start and stop two languages in one area
    use: [case, two-languages]
    point: Each language goes on air as a message of its own, and one cancellation stops both
    about: One alert in two languages is two messages on air, and one cancellation must stop both.
    automatic: Two usual writes in different languages for one area, then the usual stop of each
    instructions: ["Send one alert in the local language and one other, for one area and with one timing.", Cancel it.]
    steps: [{use: other-language}, {use: stop-local}, {use: stop-second}]

  - id: CONCURRENCY-4
    title: Start and stop two languages in different areas
    use: [case, two-languages]
    point: Each language goes on air in its own area, and one cancellation stops both
    values: {area: pair, second_area: moved}
    about: One alert has a different area for each of its two languages, and one cancellation must stop both.
    automatic: Two usual writes in different languages for different areas, then the usual stop of each
    needs: {cells: 2}
    instructions: ["Send one alert in the local language and one other, each with an area of its own.", Cancel it.]
    steps:
      - {use: other-language, must: {same: any, different: [reference, language, area]}}
      - use: stop-local
      - use: stop-second

  - id: CONCURRENCY-5
    title: Start three languages, and stop them together
    use: [case, three-languages]
    about: The two additional languages share an identifier, so they need different serials. One cancellation must stop
      all three.
    automatic: Three usual writes in different languages for one area, then the usual stop of each
    point: Three languages go on air as three messages, and one cancellation stops them all
    instructions: [Cancel the whole alert.]
    actions: [{use: cancel, causes: [stop, second-stop, third-stop], periods: 2}]

  - id: CONCURRENCY-6
    title: Start three languages, and stop them one by one
    use: [case, three-languages]
    about: The two additional languages share an identifier, so they need different serials. Each cancellation must
      stop one language. This needs a CBE interface that can cancel a single language.
    automatic: Three usual writes in different languages for one area, then the usual stop of each; a warning if the
      stops come less than a second apart
    values: {together: any, apart: 1s}
    instructions: ["Cancel one language at a time, a few seconds apart."]
    point: Three languages go on air as three messages, and each cancellation stops the one that it names
    evidence: [{cbe: order, text: Each cancellation stops the language that it names.}]
    actions:
      - {use: cancel, causes: [second-stop], language: additional, periods: 2}
      - {use: cancel, causes: [stop], language: local, wait: 1s}
      - {use: cancel, causes: [third-stop], language: second-additional, wait: 1s}
