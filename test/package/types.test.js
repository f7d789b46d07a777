// test/runtimes runs these on the oldest and the newest TypeScript.
import { test } from 'node:test'
import { newApp, typescript } from './app.js'
import { checkTypes } from './check-types.js'

test("the packed package's types", async (t) => checkTypes(t, (await newApp(t)).app, typescript))
