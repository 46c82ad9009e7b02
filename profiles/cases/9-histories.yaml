# Faults that take several things in a row, and areas that are shapes. docs/histories.md has the format.
version: 1
origin: mmesim

cases:
  - id: RESTART-4
    title: An eNB restarts after an update
    point: The CBC reloads the new text, and never the old one
    about: The alert's text is updated, and then an eNB restarts and loses it.
    history:
      - {cbe: alert}
      - {cbe: update, pages: 1}
      - {event: cell-restart, area: part}

  - id: RESTART-5
    title: eNBs come back after a cancel
    point: An alert that has been cancelled does not sound again when its eNBs come back
    about: One eNB fails under the alert, so the stop cannot reach it. After the cancel, every eNB of the area restarts.
    history:
      - {cbe: alert}
      - {event: cell-failure, area: part}
      - {cbe: cancel}
      - {event: cell-restart, area: home}

  - id: RESTART-6
    title: An eNB restarts after the alert has run out
    point: An alert that has run out does not sound again when an eNB restarts
    about: The alert has three broadcasts, and nobody cancels it. Once they are over, an eNB restarts.
    history:
      - {cbe: alert, count: 3}
      - {wait: expiry}
      - {event: cell-restart, area: part}

  - id: RESTART-7
    title: An eNB restarts under two languages
    point: The CBC reloads each language of the alert
    about: An eNB restarts, and loses both texts of an alert.
    history:
      - {cbe: alert, infos: [{language: local}, {language: additional}]}
      - {event: cell-restart, area: part}

  - id: RESTART-8
    title: An eNB restarts under a network-wide alert
    point: The CBC reloads an alert that names no cells
    about: The alert is for the whole network, so the CBC has no list in which to look the restarted cells up.
    history:
      - {cbe: alert, infos: [{area: everywhere}]}
      - {event: cell-restart, area: part}

  - id: RESTART-9
    title: eNBs restart after a cancel in some of them
    point: The CBC reloads the alert only where it has not been cancelled
    about: The alert is cancelled in half of its area. Then an eNB restarts in each half.
    history:
      - {cbe: alert, infos: [{area: pair}]}
      - {cbe: cancel, area: part}
      - {event: cell-restart, area: pair}

  - id: POOL-1
    title: One MME of the pool is down
    point: The CBC starts and stops alerts through whichever MME of the pool is up
    about: Each MME of the pool is down in turn. The first alert must end through another MME than it started through.
    needs: {pool: true}
    history:
      - {event: mme-down, mme: first}
      - {cbe: alert}
      - {event: mme-up, mme: first}
      - {event: mme-down, mme: second}
      - {cbe: cancel}
      - {cbe: alert, alert: second}

  - id: POOL-2
    title: A stop gets no answer in a pool
    point: The CBC takes a stop that has no answer to another MME of the pool
    about: The MME neither answers the stop nor passes it on. The other MME of the pool would.
    needs: {pool: true}
    witness: [timer]
    history:
      - {cbe: alert}
      - {next: stop, then: {answer: silence}}
      - {cbe: cancel}

  - id: POOL-3
    title: The whole pool is down at the cancel
    point: The CBC does not report an alert as stopped while it is on air, and stops it once it can
    about: No MME can take the stop. Once they are back, the CBC may send it by itself, or wait for a second cancel.
    history:
      - {cbe: alert}
      - {event: mme-down, mme: pool}
      - {cbe: cancel}
      - {event: mme-up, mme: pool}
      - {cbe: cancel}
    turns_on: [always.ends, always.status]

  - id: CANCEL-4
    title: Cancel an alert whose write has no answer yet
    point: The alert leaves the air, and the CBC's timer does not bring it back
    about: The MME passes the write on and never answers it. The cancel comes while the CBC is still waiting.
    witness: [timer]
    history:
      - {next: write, then: {answer: silence, apply: true}}
      - {cbe: alert}
      - {cbe: cancel, at_once: true}

  - id: CHANGE-1
    title: Two updates in a row
    point: Only the last text stays on air
    about: The second update comes while the MME has yet to answer the write of the first.
    history:
      - {cbe: alert}
      - {next: write, then: {delay: 150ms}}
      - {cbe: update, pages: 1}
      - {cbe: update, pages: 1, at_once: true}

  - id: CHANGE-2
    title: The MME refuses an update
    point: The CBC knows that the new text is not on air, and a cancel leaves neither text
    about: The MME refuses the write of the new text. The CBC may keep the old text on air, or try another MME.
    history:
      - {cbe: alert}
      - {next: write, then: {answer: error, cause: mme-capacity-exceeded}}
      - {cbe: update, pages: 1}
      - {cbe: cancel}
    turns_on: [always.ends, always.status]

  - id: SERIAL-1
    title: A new alert after a cancelled one
    point: A handset that showed the first alert also shows the second
    about: The two have one identifier. A handset remembers a serial for a day, so the second needs another.
    history:
      - {cbe: alert}
      - {cbe: cancel}
      - {cbe: alert, alert: second}
    evidence:
      - {handset: stays, stays: true, in: [home], shows: [first, second], text: One that stays shows both alerts.}

  - id: RECOVERY-1
    title: The CBC restarts in mid-alert
    point: After its own restart the CBC sounds nothing twice, still reloads, and can still cancel
    about: The CBC is restarted while an alert is on air. An eNB then restarts, the alert is cancelled, and another
      follows, which must not have a serial from before.
    history:
      - {cbe: alert}
      - {cbc: restart}
      - {event: cell-restart, area: part}
      - {cbe: cancel}
      - {cbe: alert, alert: second}

  - id: CAP-1
    title: The same CAP message twice
    point: A message that comes twice is one alert, which sounds once and ends with one cancel
    about: A CBE that has missed the reply sends its message again. The CBC may take the copy or refuse it.
    history:
      - {cbe: alert}
      - {cbe: repeat}
      - {cbe: cancel}

  - id: CAP-2
    title: A CAP message that has already expired
    point: An alert that has expired on its way does not go on air
    about: The message's expires is ten minutes past. The CBC may take it or refuse it. A second alert shows that the
      CBC has got past it.
    history:
      - {cbe: alert, expired: true}
      - {cbe: alert, alert: second}

  - id: SCALE-3
    title: Twenty alerts at once
    point: Every one of twenty alerts goes on air, and ends
    about: Each is submitted as soon as the CBC has replied to the last. A change of their order only warns.
    history:
      - {cbe: alert, times: 20}

  - id: SCALE-4
    title: An MME that takes at most 65,536 octets
    point: The CBC splits a list of cells that is too long for the MME, or admits that the alert has failed
    about: The alert is for 9,500 cells or more. The MME discards any message of more than 65,536 octets.
    needs: {cells: 9500}
    dialect: {max_message: 65536}
    history:
      - {cbe: alert, infos: [{area: huge}]}
      - {cbe: cancel}
    turns_on: [always.reaches, always.ends, always.status]

  - id: SHAPE-1
    title: A concave polygon
    point: The alert reaches every cell in the polygon, and none in its hollow
    about: The polygon is a U, with cells in both arms and between them.
    history: [{cbe: alert, infos: [{area: concave}]}]

  - id: SHAPE-2
    title: Two polygons in one alert
    point: The alert reaches every cell in either polygon, and none between them
    about: One area has two polygons, with cells in the gap.
    history: [{cbe: alert, infos: [{area: two-polygons}]}]

  - id: SHAPE-3
    title: A circle
    point: The alert reaches every cell in the circle, and none in the corners round it
    about: A cell lies outside the circle, in a corner of the square that would hold it.
    history: [{cbe: alert, infos: [{area: circle}]}]

  - id: SHAPE-4
    title: A shape across two pools
    point: The alert reaches the cells of the shape under each pool
    about: The shape takes in eNBs that have no MME in common.
    history: [{cbe: alert, infos: [{area: two-pools}]}]
