// One scenario for one library, in a process of its own. Prints the figure, or nothing if the library has no way to it.
import { writeSync } from 'node:fs'
import { fetchClients, libraries } from './libraries.js'
import { fetchScenarios, scenarios } from './scenarios.js'

const [name, library] = process.argv.slice(2)
const { way, measure } = [...scenarios, ...fetchScenarios].find((scenario) => scenario.name === name)
const call = (await { ...libraries, ...fetchClients }[library]())[way]
if (call) writeSync(1, `${await measure(call)}`)
// Some scenarios leave calls waiting.
process.exit()
