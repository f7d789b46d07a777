// Prints backoff.svg. Run `npm run -s docs:chart > docs/backoff.svg` after a change here or to the waits.
import { delays } from 'steady-retry/delays'

// Seeded, so that the picture changes only when the code does.
let seed = 7
Math.random = () => {
  seed = (seed * 48_271) % 2_147_483_647
  return seed / 2_147_483_647
}

const round = (n) => Math.round(n * 10) / 10
const text = (x, y, words, attributes = '') =>
  `<text x="${round(x)}" y="${round(y)}" ${attributes}>${words}</text>`
const rule = (x, y, width) => `<path d="M${x} ${round(y)}h${width}" stroke="#d8dce0"/>`
const [MIDDLE, END, BOLD] = ['text-anchor="middle"', 'text-anchor="end"', 'font-weight="bold" font-size="14"']

function strategiesPanel() {
  const colours = {
    exponential: '#c43c1b',
    leonardo: '#8a4fbf',
    fibonacci: '#1769b5',
    decorrelated: '#a36b00',
    linear: '#12805c',
    constant: '#59636e',
  }
  const x = (retry) => 60 + retry * 42
  const y = (ms) => 330 - ms / 25
  const lines = Object.entries(colours).map(([strategy, colour]) => {
    const draws = Array.from({ length: 1000 }, () => [...delays({ strategy, interval: 100, retriesMax: 8 })])
    const waits = draws[0].map((_, retry) => draws.reduce((sum, draw) => sum + draw[retry], 0) / draws.length)
    const points = waits.map((ms, retry) => `${x(retry)},${round(y(ms))}`).join(' ')
    const dashes = strategy === 'decorrelated' ? ' stroke-dasharray="5 3"' : ''
    return `<polyline points="${points}" fill="none" stroke="${colour}" stroke-width="2"${dashes}/>${text(x(6) + 8, y(waits.at(-1)) + 4, strategy, `fill="${colour}"`)}`
  })
  return [
    text(20, 28, 'The wait before each retry', BOLD),
    text(20, 46, 'interval: 100; decorrelated is a mean of 1,000 draws'),
    ...[0, 2, 4, 6].map(
      (seconds) => rule(60, y(seconds * 1000), 252) + text(52, y(seconds * 1000) + 4, `${seconds} s`, END),
    ),
    ...Array.from({ length: 7 }, (_, retry) => text(x(retry), 348, retry + 1, MIDDLE)),
    text(x(3), 368, 'retry', MIDDLE),
    ...lines,
  ]
}

function crowdRow(jitter, row) {
  const arrivals = Array(80).fill(0)
  for (let client = 0; client < 1000; client++) {
    let time = 0
    for (const delay of delays({ interval: 1000, retriesMax: 4, jitter })) {
      time += delay
      arrivals[Math.floor(time / 100)]++
    }
  }
  const base = 146 + row * 92
  const bars = arrivals
    .map((count, slot) => (count ? `M${450 + slot * 5} ${base}h4v-${round(count * 0.06)}h-4z` : ''))
    .join('')
  const label = `jitter: ${jitter ? `'${jitter}'` : 0}, at most ${Math.max(...arrivals).toLocaleString('en')} at a time`
  return `${rule(450, base, 400)}<path d="${bars}" fill="#1769b5"/>${text(450, base - (jitter ? 34 : 68), label)}`
}

console.log(
  [
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 880 384" font-family="sans-serif" font-size="12" fill="#1f2328">',
    '<rect width="880" height="384" fill="#fff"/>',
    ...strategiesPanel(),
    text(450, 28, '1,000 clients fail at the same moment', BOLD),
    text(450, 46, 'retries that arrive in each 100 ms; exponential, interval: 1000'),
    ...[0, 'equal', 'full'].map(crowdRow),
    ...[0, 2, 4, 6, 8].map((seconds) => text(450 + seconds * 50, 348, `${seconds} s`, MIDDLE)),
    text(650, 368, 'time since the failure', MIDDLE),
    '</svg>',
  ].join('\n'),
)
