// `require('steady-retry')` is the function itself. `retry` and `default` serve destructuring and compiled imports.
const { retry, StopError } = require('../dist/index.cjs')

retry.retry = retry
retry.default = retry
retry.StopError = StopError
module.exports = retry
