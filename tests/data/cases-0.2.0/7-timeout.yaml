version: 1
origin: specification
fragments:
  timeout:
    use: [alerts, off-wire]
    values: {kinds: [no-answer]}
    witness: [timer]
    instructions:
      - Give the CBC's response timer as cbc_timeout, so that the run watches for longer than that.
      - Send an alert that lasts some minutes to a few cells of one tracking area.
    watch: $late
    rules:
      - {name: no-answer, when: {request: $request}, then: {answer: silence}}

cases:
  - id: TIMEOUT-1
    title: A write gets no answer
    use: [case, timeout, told-nothing]
    point: The CBC's timer runs out, it logs that, and it does not take the alert to be on air
    about: No MME answers the write, or acts on it. The CBC may try again, and may stop the alert to be safe.
    automatic: A write; retries keep its identifier, serial and text, and are timed
    values: {request: write-replace}
    others: {stop: allow}
    steps:
      - {use: any-write, retries: true}

  - id: TIMEOUT-2
    title: A stop gets no answer
    use: [case, timeout, then-cancel, told-still-on-air]
    point: The CBC's timer runs out, it logs that, and it does not take the alert to be stopped
    about: No MME answers the stop, or acts on it, so the alert stays on air. The CBC may try again.
    automatic: A write and a stop; retries keep the stop's identifier and serial, and are timed
    values: {request: stop}
    steps:
      - use: any-write
      - {use: any-stop, retries: true}
