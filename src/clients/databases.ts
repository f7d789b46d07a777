// What databases, their drivers and ORMs report. Their timeouts are among those of networks.ts.
import { codesOf, type Fields, namesOf } from './fields.js'
import { beginsWithAny, hasAny, type Knowledge, type Patterns } from './knowledge.js'
import { isPassingInPgBouncer, PROTOCOL_VIOLATION } from './pgbouncer.js'

const TRANSIENT_CODES: Patterns = [
  // PostgreSQL, errcodes.txt
  '08000', // connection_exception
  '08001', // sqlclient_unable_to_establish_sqlconnection
  '08003', // connection_does_not_exist
  '08006', // connection_failure
  '40001', // serialization_failure
  '40P01', // deadlock_detected
  '53300', // too_many_connections
  '55P03', // lock_not_available
  '57P01', // admin_shutdown
  '57P02', // crash_shutdown
  '57P03', // cannot_connect_now
  '57P05', // idle_session_timeout
  // MySQL and MariaDB: mysql2, lib/constants/errors.js, and mariadb, lib/const/error-code.js
  'ER_LOCK_DEADLOCK',
  'ER_CHECKREAD',
  'ER_SERVER_SHUTDOWN',
  'ER_CONNECTION_KILLED',
  'ER_CON_COUNT_ERROR',
  'ER_TOO_MANY_USER_CONNECTIONS',
  'ER_USER_LIMIT_REACHED',
  // Those drivers' own: mysql2, lib/base/connection.js and pool.js, and mariadb, lib/misc/errors.js
  'PROTOCOL_CONNECTION_LOST',
  'POOL_CONNLIMIT',
  'POOL_ENQUEUELIMIT',
  'ER_SOCKET_UNEXPECTED_CLOSE',
  // Bun's own clients, as thrown
  /^ERR_(POSTGRES|MYSQL|REDIS)_CONNECTION_(REFUSED|CLOSED|FAILED)$/,
  // PostgREST, docs/references/errors.rst. supabase-js throws them without their status.
  'PGRST000', // cannot reach the database
  'PGRST001', // the same, for an internal error
  'PGRST002', // the same, while it builds its schema cache
  'PGRST003', // no connection from the pool in time
  // SQLite, sqlite3.h, with its extended codes
  /^SQLITE_BUSY/,
  // Prisma, docs/orm/reference/error-reference
  'P1001', // cannot reach the server
  'P1002', // reached it, but timed out
  'P1008', // an operation timed out
  'P1017', // the server has closed the connection
  'P2024', // no connection from the pool in time
  'P2034', // a write conflict or a deadlock
  'P2037', // too many connections
  // The same from its adapters: @prisma/driver-adapter-utils, index.d.ts
  'DatabaseNotReachable',
  'ConnectionClosed',
  'SocketTimeout',
  'TransactionWriteConflict',
  'TooManyConnections',
  // MongoDB, lib/error.js: the labels of what its driver retries, and the codes on which it retries a read
  'RetryableError',
  'RetryableWriteError',
  'TransientTransactionError',
  'ExceededTimeLimit',
  'HostNotFound',
  'HostUnreachable',
  'InterruptedAtShutdown',
  'InterruptedDueToReplStateChange',
  'NetworkTimeout',
  'NotPrimaryNoSecondaryOk',
  'NotPrimaryOrSecondary',
  'NotWritablePrimary',
  'PrimarySteppedDown',
  'ReadConcernMajorityNotAvailableYet',
  'ShutdownInProgress',
  'SocketException',
]

const TRANSIENT_NAMES: Patterns = [
  // MongoDB, lib/error.js and lib/cmap/errors.js
  'MongoNetworkError',
  'MongoPoolClearedError',
  'MongoServerSelectionError',
  // Mongoose, lib/error/serverSelection.js
  'MongooseServerSelectionError',
  // ioredis, built/errors, for a lost connection
  'MaxRetriesPerRequestError',
]

/**
 * SQL Server's: a deadlock, a lock timeout, and then Azure SQL's from tedious, lib/transient-error-lookup.js. tedious
 * uses that list at login, where its error has no number. So these match only the error of a query.
 */
const SQL_SERVER_NUMBERS = [1205, 1222, 10928, 10929, 40197, 40501, 40613]

/** The numbers of MySQL's codes above, for Bun's client, which does not name them. 1205 is its lock timeout. */
const MYSQL_NUMBERS = [1213, 1020, 1053, 1927, 1040, 1203, 1226, 1205]

const PERMANENT_CODES: Patterns = [
  // MongoDB: the commit may have happened, so the transaction must not run again.
  'UnknownTransactionCommitResult',
  // mssql, lib/base: the program has closed the pool, or never opened it.
  'ECONNCLOSED',
]

/** SQLSTATE's classes for bad data, a constraint, a login, an unknown database, bad SQL, and what a procedure raises. */
const PERMANENT_STATES = /^(22|23|28|3D|42|45|P0)[\dA-Z]{3}$/

const TRANSIENT_MESSAGES: Patterns = [
  // pg, lib/client.js, and pg-pool
  'Connection terminated unexpectedly',
  'Connection terminated due to connection timeout',
  'Client has encountered a connection error and is not queryable',
  'Query read timeout',
  'timeout expired',
  'timeout exceeded when trying to connect',
  // postgres.js, src/errors.js, where a wrapper has dropped the `errno`
  'write CONNECTION_CLOSED',
  // Redis's replies, which begin with their code
  /^(LOADING|TRYAGAIN|MASTERDOWN|CLUSTERDOWN) /,
  /^BUSY \w+ is busy running /,
  'ERR max number of clients reached',
  'ERR max number of clients + cluster connections reached',
  // ioredis, built/Redis.js, Command.js and cluster/index.js
  'Connection is closed',
  'Command timed out',
  "Stream isn't writeable and enableOfflineQueue options is false",
  "Cluster isn't ready and enableOfflineQueue options is false",
  // node-redis, lib/errors.js
  'Socket closed unexpectedly',
  'The client is offline',
  // SQLite, as node:sqlite passes it on
  'database is locked',
  // Prisma, runtime/client.js. Its code, P2028, is also that of a transaction used after its end.
  'Transaction API error: Unable to start a transaction in the given time',
]

/** Knex puts the statement and " - " before the driver's message: lib/execution/internal/query-executioner.js. */
const STATEMENT =
  /^\s*(select|insert|update|delete|merge|with|call|begin|commit|rollback|savepoint|release|set|create|alter|drop|truncate|lock)\b|^\s*(\/\*|--|\()/i

function driversMessage(message: string, { code, cause }: Fields): string {
  // What the server says has a code, and is the only kind to quote data after the statement. PgBouncer quotes none.
  const quotesNoData = code === undefined || code === PROTOCOL_VIOLATION
  const isFromKnex = quotesNoData && cause === undefined && STATEMENT.test(message) && message.includes(' - ')
  return isFromKnex ? message.slice(message.lastIndexOf(' - ') + 3) : message
}

function codesAndLabelsOf(error: Fields): string[] {
  return [...codesOf(error), ...(Array.isArray(error.errorLabels) ? error.errorLabels : [])]
}

export const databases: Knowledge = {
  outright(error) {
    if (hasAny(codesAndLabelsOf(error), PERMANENT_CODES)) return 'permanent'
  },

  byFields(error) {
    if (hasAny(codesAndLabelsOf(error), TRANSIENT_CODES) || hasAny(namesOf(error), TRANSIENT_NAMES))
      return 'transient'
    // postgres.js, src/errors.js. nats has the same word as its `code` alone, once the program has closed it.
    if (error.errno === 'CONNECTION_CLOSED') return 'transient'
    if (error.class !== undefined && SQL_SERVER_NUMBERS.includes(error.number)) return 'transient'
    if (error.sqlState !== undefined && MYSQL_NUMBERS.includes(error.errno)) return 'transient'
    // PostgreSQL's drivers have the SQLSTATE as `code`, or Bun's as `errno`.
    const state = error.sqlState ?? (error.severity && (error.errno ?? error.code))
    if (typeof state === 'string' && PERMANENT_STATES.test(state)) return 'permanent'
  },

  byMessage(message, error) {
    const drivers = driversMessage(message, error)
    if (beginsWithAny(drivers, TRANSIENT_MESSAGES)) return 'transient'
    if (codesOf(error).includes(PROTOCOL_VIOLATION) && isPassingInPgBouncer(drivers)) return 'transient'
    // mysql2 says the same after the program's own `end()`, but Knex takes no such connection from its pool.
    if (drivers !== message && drivers === "Can't add new command when connection is in closed state")
      return 'transient'
  },
}
