version: 1
origin: specification
fragments:
  # In a run by hand no CBC is told, since its reload would fall into the next run.
  mends-cells:
    finally:
      - {event: cell-restart, cells: $picked, notify: false}

  failure:
    use: [mends-cells, may-recover]
    automatic: A write, and no Error Indication

  report-failure:
    after: 500ms
    event: {event: cell-failure, cells: $picked, via: $mme}

  notices-failure:
    use: [failure, alerts, off-wire, told-reduced]
    point: The CBC logs the failure, and knows that the alert is not everywhere
    values: {kinds: [enb-failure]}

  fails-at-start:
    use: notices-failure
    values: {kinds: [cells-failed, enb-failure]}
    # With no indication, the CBC is told of its first request's cells alone, so no others may fail.
    rules:
      - {name: fails-at-start, when: {has_ie: [send-write-replace-warning-indication]}, then: {fail: $failing}}
      - {name: fails-unreported, when: {request: write-replace}, times: 1, then: {fail: $failing}}
    steps:
      - use: any-write
      - simulator: If an indication was asked for, the MME leaves the failed cells out of it
        with: send-write-replace-warning-indication
        until: indication
      - use: report-failure
        simulator: If no indication was asked for, the MME sends a PWS Failure Indication
        unless: send-write-replace-warning-indication
        pick: refused

  fails-later:
    use: notices-failure
    default_iteration: 1
    iterations:
      - {title: One eNB fails, values: {failing: 1, spanned: any}}
      - {title: Two eNBs fail, values: {failing: 2, spanned: 2-, area: wide}}

cases:
  - id: FAILRESTART-1
    title: One cell of an eNB fails as the alert starts
    use: [case, fails-at-start]
    about: The alert does not start in its first cell. If the CBC asked for an indication, that cell is missing from
      it; if not, a PWS Failure Indication names the cell.
    needs: {cells: 2}
    values: {failing: {first_cells: 1}, ask_write: true}
    instructions: [Send an alert whose area holds at least one whole eNB.]

  - id: FAILRESTART-2
    title: A whole eNB fails as the alert starts
    use: [case, fails-at-start]
    about: The alert does not start in its first eNB. If the CBC asked for an indication, Broadcast Empty Area List
      names that eNB; if not, a PWS Failure Indication does.
    values: {failing: {first_enbs: 1}}
    instructions: ["Send an alert whose area holds at least one whole eNB, and better two."]

  - id: FAILRESTART-3
    title: eNBs fail under a running alert
    use: [case, fails-later]
    about: The alert starts everywhere. Then one or two of its eNBs fail, and the MME reports each.
    instructions: ["Send an alert that lasts some minutes. For iteration 2, send it to cells on two or more eNBs."]
    steps:
      - {use: any-write, given: {enb_count: $spanned}}
      - {use: report-failure, simulator: The MME sends a PWS Failure Indication for each eNB that fails, pick: $failing}

  - id: FAILRESTART-4
    title: An eNB fails under another CBC's alert
    use: [case, failure]
    about: Two CBCs are connected to one MME. One starts an alert, an eNB of it fails, and the MME tells both.
    point: A CBC does nothing about a failure under another CBC's alert, and lives on
    turns_on: [unexpected.other-cbc, 'working.*']
    witness: [association]
    actions: [{use: alert, by: simulator}]
    automatic: A write from one CBC, and nothing from the other
    others: {other-cbc: fail}
    instructions: [Connect two CBCs to the same MME., Send an alert that lasts some minutes through one of them.]
    evidence: [{working: true, text: The CBC that did not start the alert still works afterwards.}]
    steps:
      - use: any-write
      - use: report-failure
        simulator: Once two CBCs are connected, the MME sends both a PWS Failure Indication
        until: second-cbc
        pick: 1

  - id: FAILRESTART-5
    title: eNBs fail under two running alerts
    use: [case, fails-later]
    about: Two alerts start. Then one or two eNBs that carry both fail, and the MME reports each.
    automatic: Two writes in overlapping areas, and no Error Indication
    instructions:
      - Send an alert that lasts some minutes. For iteration 2, send it to cells on two or more eNBs.
      - Send a second alert, in another language, to the same cells.
    values: {second_tongue: additional}
    actions: [{use: second-alert}]
    evidence: [{status: reduced, alert: second, text: The CBC sees that the failure touches the second alert too.}]
    steps:
      - {use: any-write, text: The CBC starts the first alert, given: {enb_count: $spanned}}
      - {use: any-second-write, must: {area: overlaps}, given: {on_air: true, enb_count: $spanned}}
      - {use: report-failure, simulator: The MME sends a PWS Failure Indication for each eNB that fails, pick: $failing}
