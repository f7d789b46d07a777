import fc from 'fast-check'

// Times lie on a coarse grid, so that aborts, deadlines and work often tie.
const time = fc.integer({ min: 0, max: 12 }).map((n) => n * 10)
const maybe = (arbitrary, freq = 2) => fc.option(arbitrary, { nil: undefined, freq })
const rarely = (arbitrary, often, odds) =>
  fc.oneof({ arbitrary, weight: 1 }, { arbitrary: often, weight: odds })
const { constant, constantFrom } = fc

const thrown = rarely(
  fc.oneof(
    constantFrom(undefined, null, 0, ''),
    fc
      .record({ retryable: constantFrom(false, 0, undefined, true), retryAfterMs: maybe(time) })
      .map(Object.freeze),
    fc.record({ retryAfterMs: fc.oneof(time, constantFrom(NaN, '50')) }),
  ),
  fc.nat(99).map((id) => `error ${id}`),
  2,
)

/** With `stops`, the error is thrown inside a StopError. That would make an Error of a string. */
const throwing = rarely(
  fc
    .oneof(
      constantFrom(undefined, null, 0),
      fc.record({ retryable: constant(true), retryAfterMs: time }).map(Object.freeze),
    )
    .map((error) => ({ error, stops: true })),
  thrown.map((error) => ({ error })),
  9,
)
const returning = (values) => values.map((value) => ({ value }))

/** What an attempt or a hook does: it may abort first, and then gives its outcome at once, `takes` ms later, or never. */
const step = (outcome, instant) =>
  fc.record({
    outcome,
    promised: instant ? constant(false) : fc.boolean(),
    takes: instant
      ? constant(0)
      : rarely(constant(Infinity), fc.oneof(constant(0), constantFrom(10, 20, 30, 50)), 15),
    aborts: instant ? constant(false) : rarely(constant(true), constant(false), 20),
  })

/** With `instant`, only what `retrySync` can do too. */
export function scenarios(instant) {
  const script = (outcome) => fc.array(step(outcome, instant), { minLength: 1, maxLength: 5 })
  const hook = (value) => maybe(script(rarely(throwing, returning(value), 12)))
  const answer = rarely(constantFrom(false, undefined), constantFrom(true, 'yes'), 4)
  /** For a function that must answer at once. Now and then it gives a promise all the same. */
  const judge = (value) =>
    maybe(
      fc.array(
        fc
          .tuple(
            step(rarely(throwing, returning(value), 20), instant),
            rarely(constant(true), constant(false), 20),
          )
          .map(([step, promised]) => ({ ...step, promised, takes: 0 })),
        { minLength: 1, maxLength: 5 },
      ),
    )
  const unlessInstant = (arbitrary) => (instant ? constant(undefined) : maybe(arbitrary))
  return fc
    .record({
      options: fc.record({
        retriesMax: maybe(fc.integer({ min: 0, max: 7 }), 5),
        interval: maybe(constantFrom(0, 10, 20, 40), 5),
        exponential: maybe(fc.boolean()),
        factor: maybe(constantFrom(1, 1.5, 3)),
        strategy: maybe(
          constantFrom(
            'exponential',
            'fibonacci',
            'leonardo',
            'linear',
            'constant',
            'decorrelated',
            'custom',
          ),
          4,
        ),
        maxBackoff: maybe(time),
        maxRetryAfter: maybe(time),
        jitter: maybe(constantFrom(0, 18, 'full', 'equal', 'custom')),
        maxTime: maybe(
          fc.oneof(
            time,
            time.map((ms) => ms * 3),
          ),
        ),
        attemptTimeout: unlessInstant(constantFrom(0, 10, 20, 30, 50)),
        isCb: unlessInstant(constantFrom(false, true, 'all')),
      }),
      /** `at` is -1 for before the call. A `last` abort comes after all else that happens at its instant. */
      abort: unlessInstant(
        fc.record({
          at: rarely(constantFrom(-1, Infinity), time, 1),
          last: fc.boolean(),
          hasReason: rarely(constant(false), constant(true), 3),
        }),
      ),
      strategyAborts: unlessInstant(rarely(constant(true), constant(false), 3)),
      maxTokens: maybe(constantFrom(2, 5, 8)),
      /** The only hooks to keep, in a call without limits, since the library takes a shortcut for those. */
      plain: rarely(fc.subarray(['onAttemptFail', 'onRetry', 'onGiveUp', 'fallback']), constant(false), 3),
      scripts: fc.record({
        args: maybe(script(rarely(throwing, returning(constant('list')), 8))),
        fn: script(rarely(returning(fc.nat(9)), throwing, 3)),
        until: hook(answer),
        retryIf: judge(answer),
        retryAfter: judge(fc.oneof(time, constantFrom(undefined, -1, NaN, '50'))),
        onAttemptFail: hook(answer),
        onRetry: hook(constant(undefined)),
        onSuccess: hook(constant('ignored')),
        onGiveUp: hook(constant('ignored')),
        fallback: hook(constant('spare')),
      }),
    })
    .map(({ plain, ...scenario }) => {
      if (!plain) return scenario
      const { fn, retryIf, retryAfter } = scenario.scripts
      const { maxTime: _maxTime, attemptTimeout: _attemptTimeout, ...options } = scenario.options
      const hooks = Object.fromEntries(plain.map((name) => [name, scenario.scripts[name]]))
      return { options, scripts: { fn, retryIf, retryAfter, ...hooks } }
    })
}

/** Gives the steps of each script in turn, and starts over at its end. */
export function reader(scripts) {
  const counts = {}
  return (name) => {
    counts[name] = (counts[name] ?? -1) + 1
    return scripts[name][counts[name] % scripts[name].length]
  }
}
