/** The options that an entry lists when `start(config)` gives it an unknown one. */
export async function optionsOf(start) {
  const { message } = await (async () => start({ maxbackoff: 5 }))().catch((error) => error)
  return /^maxbackoff is not a known option; the options are (.+)/.exec(message)[1].split(', ')
}
