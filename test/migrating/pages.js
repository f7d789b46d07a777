// What the pages with a table have in common: a whole call before and after, and a table of options that starts from the defaults.
import retry from '../../src/index.ts'
import { readPage, rowsOf } from '../manual/tables.js'
import { blocksOf, ourModules, runBlock } from './blocks.js'
import { DEFAULTS, merge, pick, withoutUnset } from './compare.js'

/**
 * Reads the page for `name`, and gives two libraries for `compareRows`. `whole` merges rows into the page's call, and `bare`
 * into its defaults. `call(fn, options)` retries `fn` with the real library. `imports(addRows)` gives that library's
 * modules, which pass their options through `addRows`.
 */
export function readMove(name, { call, imports, given, ...traits }) {
  const page = readPage(`from-${name}`)
  const rows = rowsOf(page)
  const [before, after, ...more] = blocksOf(page)
  const addRows = (chosen, scope) => (options) =>
    withoutUnset({ ...options, ...merge(chosen, 'there', scope) })
  return {
    rows,
    options: rows.filter(({ there }) => there.startsWith('{')),
    blocks: { before, after, more },
    whole: {
      ...traits,
      given,
      there: (chosen, scope, code = before) => runBlock(code, imports(addRows(chosen, scope)), scope),
      here: (chosen, scope, code = after) => runBlock(code, ourModules(merge(chosen, 'here', scope)), scope),
    },
    bare: {
      ...traits,
      kinds: [],
      there: (chosen, scope) => call(() => scope.fn(), addRows(chosen, scope)()),
      here: (chosen, scope) => retry(scope.fn, merge([...pick(rows, DEFAULTS), ...chosen], 'here', scope)),
    },
  }
}
