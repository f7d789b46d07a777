// What marks an error as transient, each row with its source. docs/transient.md says which are tested on real clients.

/** For `error.code`, if it is a string. */
export const CODES = [
  // Node's system errors. The first stands for ECONNREFUSED, ECONNRESET and ECONNABORTED.
  /^(ECONN\w+|EPIPE|EHOSTUNREACH|ENETUNREACH|EAI_AGAIN|EAGAIN|EBUSY|EMFILE)$/,
  // The timeouts of Node, undici and MySQL, such as ETIMEDOUT, UND_ERR_BODY_TIMEOUT and ER_LOCK_WAIT_TIMEOUT
  /TIMED?OUT$/,
  // undici, lib/core/errors.js, and axios in a browser
  /^(UND_ERR_SOCKET|ERR_NETWORK)$/,
  // PostgreSQL, errcodes.txt: lost connection, serialization failure, deadlock, too many connections, shutdown and start-up
  /^(0800[0136]|40001|40P01|53300|57P0[123])$/,
  // MySQL, as mysql2 names them in lib/constants/errors.js and lib/base/connection.js
  /^(ER_LOCK_DEADLOCK|ER_SERVER_SHUTDOWN|ER_CON_COUNT_ERROR|PROTOCOL_CONNECTION_LOST)$/,
  // SQLite, sqlite3.h, with its extended codes
  /^SQLITE_BUSY/,
]

/** For `error.name`. */
export const NAMES = [
  // `AbortSignal.timeout`, AWS's RequestTimeout, and the timeouts of most clients
  /Timeout/,
  // got, for a body that is cut, and ioredis, for a lost connection
  /^(ReadError|MaxRetriesPerRequest)/,
  // AWS, service-error-classification in @smithy/core. Each can come with status 400.
  /Throttl|^(Request|Bandwidth)?LimitExceeded/,
  /^(ProvisionedThroughput|TooManyRequests|SlowDown|PriorRequest|TransactionInProgress)/,
]

/** For `error.message`, where a client gives nothing else. */
export const MESSAGES = [
  // openai's timeout, and axios for a body that is cut
  /^(Request timed out|stream has been aborted)/,
  // pg, lib/client.js, and pg-pool. The last begins "timeout expired" and "timeout exceeded".
  /^(Connection terminated |Client has encountered|Query read timeout|timeout ex)/,
  // Redis's replies, and ioredis, built/Redis.js and built/Command.js
  /^(LOADING |TRYAGAIN |Connection is closed|Stream isn't|Command timed out)/,
  // node-redis, lib/errors.js
  /^Socket closed/,
  // node:sqlite
  /^database is locked/,
  // Deno's `fetch`
  /Connection (refused|reset).*os error/,
]

/** The message of the TypeError that is all that `fetch` tells in Chromium, Safari, Firefox and React Native. */
export const FETCH_FAILED = /^(Failed to fetch|Load failed|network ?(error|request))/i

/** 408, 429, and 5xx but for the two of RFC 9110 that say what the server cannot do: 501 and 505. */
export const HTTP_STATUSES = /^(408|429|5(?!01|05)\d\d)$/

/** gRPC, doc/statuscodes.md */
export const GRPC_CODES = [
  4, // DEADLINE_EXCEEDED
  8, // RESOURCE_EXHAUSTED
  10, // ABORTED
  14, // UNAVAILABLE
]
