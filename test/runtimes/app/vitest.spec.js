import retry from 'steady-retry'
import { expect, test, vi } from 'vitest'
import defineTests from './fake-timers.cjs'

defineTests(retry, vi, { test, expect })
