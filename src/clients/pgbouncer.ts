// PgBouncer gives all its errors PostgreSQL's code for a protocol violation, so only their text tells them apart.
import { beginsWithAny, type Patterns } from './knowledge.js'

export const PROTOCOL_VIOLATION = '08P01'

const PASSING_MESSAGES: Patterns = [
  // It is full or stopping, or no server came free in time: src/client.c, janitor.c and objects.c
  'no more connections allowed',
  'client connections exceeded',
  'query_wait_timeout',
  'client_login_timeout',
  'server shutting down',
  'pooler is shutting down',
  // It has lost its server, or cannot reach it: src/server.c, janitor.c and objects.c
  'server conn crashed?',
  'server connection closed',
  'server login has been failing',
  'pgbouncer cannot connect to server', // Older versions say this instead.
  'server DNS lookup failed',
  'cannot connect',
  'connect failed',
  'connect timeout',
  // A RELOAD or a PAUSE has ended a login to the server: src/objects.c and janitor.c
  'connect string changed',
  'pause mode',
  // It says this for any error while it applies a client's settings, such as the server's shutdown: src/server.c
  'invalid server parameter',
  // PostgreSQL's words for 57P03 and 53300. PgBouncer passes them on from a failed login, without their code.
  'the database system is',
  'sorry, too many clients already',
  'too many connections for',
  'remaining connection slots are reserved',
]

/** Newer versions go on to say why the last login failed. That decides, since it may be a wrong password. */
const BEFORE_CACHED_ERROR = /^(server login has been failing, cached error: )+/

export function isPassingInPgBouncer(message: string): boolean {
  return beginsWithAny(message.replace(BEFORE_CACHED_ERROR, ''), PASSING_MESSAGES)
}
