version: 1
origin: specification
fragments:
  # The pages hold the later requests' Warning Area List against the first one's.
  lists-cells: {must: {area_form: cells}, should: {area_form: any}}

  update:
    use: alerts
    instructions: ["Send the alert to a few cells under one MME, to last some minutes."]
    turns_on: [write.alert_type, '*.send-*', update.seen, 'update.same.*', 'update.different.*', stop.seen,
               'stop.same.*', stop.area, 'handset.*']
    steps: [{use: [any-write, lists-cells]}]
  updates: {cbe: update, causes: [stop, update]}

  rewrite: {use: write-form, name: update, of: write}
  any-rewrite: {use: [any-form, lists-cells], name: update, of: write}
  stop-in-same-area: {use: [any-stop, lists-cells], must: {same: [identifier, serial, area]}}

  rewrite-text:
    use: rewrite
    must: {same: [identifier, area], text: $new_text, period: $new_period, count: $new_count}
    enough: {different: [text], pages: 2-}

  update-text:
    use: update
    point: The new text takes the place of the old one, under a new serial
    turns_on: [update.text]
    about: The text of a running alert changes. In this case a new update number takes the old text off the air.
    automatic: Either a write in which only the serial's update number differs, or a stop and a write under a new
      serial; in the same area, with a text of two to four pages
    instructions: ["While it is on air, give it a new text of two to four pages, and keep its area."]
    dialect: {new_update_number: replace}
    actions: [{use: updates, pages: 3}]
    options:
      - title: Write again with a new update number
        caveat: This passes only because the case's eNBs let a new update number replace the old text. An eNB that
          follows TS 36.413 8.12.1.2 keeps the old text on air beside the new one, until the CBC stops it.
        steps:
          - use: rewrite-text
            text: The CBC writes the new text under a new update number
            must: {same: [identifier, scope, code, area], different: [update]}
            given: {on_air: true}
      - title: Stop, then write under a new serial
        steps:
          - use: stop
          - {use: rewrite-text, text: The CBC writes the new text under another serial, must: {different: [serial]}}
    evidence:
      - {handset: stays, stays: true, in: [write], shows: [write, update], text: One in the area shows each text once.}
      - {handset: enters, in: [write], shows: [update], text: One that enters afterwards shows only the new text.}

  rewrite-area:
    use: any-rewrite
    must: {same: [identifier, serial, period, text], remaining_count: true}

  update-area:
    use: update
    point: The alert moves to its new area under the same serial, with the broadcasts that are left
    turns_on: [update.area, update.remaining_count, '*.leaves']
    about: The area of a running alert moves. It keeps its serial, so a handset that has shown it stays quiet.
    automatic: Either a stop in just the old area and a write to the new one, or a write to the added cells and a stop
      in the removed ones; with the same identifier, serial, period and text, and the count less the periods gone by
    needs: {cells: 2}
    values: {area: pair}
    instructions: ["While it is on air, update its area so that it gains some cells and loses others. Keep its text."]
    actions: [{use: updates, area: moved, periods: 2}]
    options:
      - title: Stop, then write to the new area
        steps:
          - use: stop-in-same-area
          - use: rewrite-area
            text: The CBC writes the alert to its new area
            must: {different: [area], leaves: $new_cells}
      - title: Write to the added cells, and stop in the removed ones
        steps:
          - {use: rewrite-area, text: The CBC writes the alert to the added cells, must: {area: apart}}
          - use: [any-stop, lists-cells]
            text: The CBC stops the alert in the removed cells
            any_order: true
            must: {area: within, leaves: $new_cells}
    evidence:
      - {handset: enters, in: [now], shows: [update], text: One that enters a kept or an added cell shows the alert.}
      - {handset: removed, in: [write], outside: [now], text: One that enters a removed cell shows nothing.}
      - handset: moves
        text: One that has shown the alert does not show it again in an added cell.
        in: [write]
        stays: true
        moves: true
        shows: [write]

  rewrite-timing:
    use: any-rewrite
    text: The CBC writes the alert with its new timing
    must: {same: [identifier, serial, area, text], different: [period], period: $new_period, count: $new_count}

  update-timing:
    use: update
    point: The alert gets its new period under the same serial
    turns_on: [update.period, update.count]
    about: The period of a running alert changes. In this case a write under a serial that is on air retimes it.
    automatic: A write with a new period and the same identifier, serial, area and text, with or without a stop
      before it
    instructions: ["While it is on air, update its repetition period, and keep its text and area."]
    dialect: {same_serial: retime}
    actions: [{use: updates, slower: true}]
    options:
      - title: Stop, then write again
        steps: [{use: stop-in-same-area}, {use: rewrite-timing}]
      - title: Write again without a stop
        caveat: This passes only because the case's eNBs take a new timing under a serial that is on air. An eNB that
          follows TS 36.413 8.12.1.2 ignores the new timing, and goes on as before.
        steps: [{use: rewrite-timing, given: {on_air: true}}]
    evidence:
      - {handset: stays, stays: true, in: [write], shows: [write], text: One that has shown it does not show it again.}
      - {handset: enters, in: [write], shows: [update], text: One that enters afterwards shows the alert.}

  disputed-indications:
    instructions: [Set the CBC to ask for indications.]
    values:
      write_dispute: The specification's title and flow have the indications, but its tables leave this IE out.
      stop_dispute: $write_dispute
      ask_write: true
      ask_stop: true

cases:
  - id: UPDATE-1
    title: Update the text in the local language
    use: [case, no-indications, local-language, update-text]
  - id: UPDATE-2
    title: Update the text in an additional language
    use: [case, no-indications, additional-language, update-text]
  - id: UPDATE-3
    title: Update the text in the local language, with indications
    use: [case, disputed-indications, local-language, update-text]
  - id: UPDATE-4
    title: Update the text in an additional language, with indications
    use: [case, disputed-indications, additional-language, update-text]

  - id: UPDATE-5
    title: Move the area in the local language
    use: [case, no-indications, local-language, update-area]
  - id: UPDATE-6
    title: Move the area in an additional language
    use: [case, no-indications, additional-language, update-area]
  - id: UPDATE-7
    title: Move the area in the local language, with indications
    use: [case, indications, local-language, update-area]
  - id: UPDATE-8
    title: Move the area in an additional language, with indications
    use: [case, indications, additional-language, update-area]

  - id: UPDATE-9
    title: Change the timing in the local language
    use: [case, no-indications, local-language, update-timing]
  - id: UPDATE-10
    title: Change the timing in an additional language
    use: [case, no-indications, additional-language, update-timing]
  - id: UPDATE-11
    title: Change the timing in the local language, with indications
    use: [case, indications, local-language, update-timing]
  - id: UPDATE-12
    title: Change the timing in an additional language, with indications
    use: [case, indications, additional-language, update-timing]
