import { readExamples } from './read.js'

const AsyncFunction = (async () => {}).constructor

/** Runs the example that holds `text`, with `scope` for its free names. Gives the error, if any. */
export function runRecipe(text, scope) {
  const { code } = readExamples().find(({ code }) => code.includes(text))
  return new AsyncFunction(...Object.keys(scope), code)(...Object.values(scope)).catch((error) => error)
}
