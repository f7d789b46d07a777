require('./fake-timers.cjs')(require('steady-retry'), jest, { test, expect })
