// Each SQL client's way to use the tables of sql.test.js, with its own retries off. `open(connection)` gives:
// - `write(id)`, which adds an id unless it is there
// - `addName(name)`, which fails if it is there
// - `transact(work)`, which runs `work(increment)` in a transaction
// - `close()`
// `codeOf(error)` finds the server's own code in what the client threw.
import { PrismaPg } from '@prisma/adapter-pg'
import { eq, sql } from 'drizzle-orm'
import { drizzle } from 'drizzle-orm/node-postgres'
import { integer, pgTable, text } from 'drizzle-orm/pg-core'
import knex from 'knex'
import mysql from 'mysql2/promise'
import pg from 'pg'
import postgres from 'postgres'
import { DataTypes, Sequelize } from 'sequelize'
import { PrismaClient } from './prisma-client.js'

const max = 20
const ignore = () => {}

const newPrisma = (connection) =>
  new PrismaClient({
    adapter: new PrismaPg({ ...connection, max }),
    // A busy machine could exceed the defaults, of 2 and 5 seconds.
    transactionOptions: { maxWait: 60_000, timeout: 60_000 },
  })
const prismaCode = (error) => (error.meta?.driverAdapterError ?? error).cause.originalCode

export const sqlClients = {
  Prisma: {
    server: 'PostgreSQL',
    codeOf: prismaCode,
    open(connection) {
      const prisma = newPrisma(connection)
      return {
        write: (id) => prisma.writes.upsert({ where: { id }, create: { id }, update: { id } }),
        addName: (name) => prisma.names.create({ data: { name } }),
        transact: (work) =>
          prisma.$transaction((tx) =>
            work((id) => tx.counters.update({ where: { id }, data: { n: { increment: 1 } } })),
          ),
        close: () => prisma.$disconnect(),
      }
    },
  },

  // Raw queries fail under one code of Prisma's, whatever went wrong.
  'Prisma with raw SQL': {
    server: 'PostgreSQL',
    codeOf: prismaCode,
    open(connection) {
      const prisma = newPrisma(connection)
      return {
        write: (id) => prisma.$executeRaw`insert into writes values (${id}) on conflict do nothing`,
        addName: (name) => prisma.$executeRaw`insert into names values (${name})`,
        transact: (work) =>
          prisma.$transaction((tx) =>
            work((id) => tx.$executeRaw`update counters set n = n + 1 where id = ${id}`),
          ),
        close: () => prisma.$disconnect(),
      }
    },
  },

  Drizzle: {
    server: 'PostgreSQL',
    codeOf: (error) => error.cause.code,
    open(connection) {
      const pool = new pg.Pool({ ...connection, max }).on('error', ignore)
      const db = drizzle(pool)
      const writes = pgTable('writes', { id: integer() })
      const names = pgTable('names', { name: text() })
      const counters = pgTable('counters', { id: integer(), n: integer() })
      return {
        write: (id) => db.insert(writes).values({ id }).onConflictDoNothing(),
        addName: (name) => db.insert(names).values({ name }),
        transact: (work) =>
          db.transaction((tx) =>
            work((id) => tx.update(counters).set({ n: sql`n + 1` }).where(eq(counters.id, id))),
          ),
        close: () => pool.end(),
      }
    },
  },

  Sequelize: {
    server: 'PostgreSQL',
    codeOf: (error) => error.parent.code,
    open({ user, ...connection }) {
      const sequelize = new Sequelize({
        ...connection,
        username: user,
        dialect: 'postgres',
        pool: { max },
        retry: { max: 1 },
        logging: false,
        define: { timestamps: false },
      })
      const key = (type) => ({ type, primaryKey: true })
      const writes = sequelize.define('writes', { id: key(DataTypes.INTEGER) })
      const names = sequelize.define('names', { name: key(DataTypes.STRING) })
      const counters = sequelize.define('counters', { id: key(DataTypes.INTEGER), n: DataTypes.INTEGER })
      return {
        write: (id) => writes.upsert({ id }),
        addName: (name) => names.create({ name }),
        transact: (work) =>
          sequelize.transaction((transaction) =>
            work((id) => counters.increment('n', { where: { id }, transaction })),
          ),
        close: () => sequelize.close(),
      }
    },
  },

  Knex: {
    server: 'PostgreSQL',
    codeOf: (error) => error.code,
    open(connection) {
      const db = knex({ client: 'pg', connection, pool: { max }, log: { warn: ignore } })
      return {
        write: (id) => db('writes').insert({ id }).onConflict('id').ignore(),
        addName: (name) => db('names').insert({ name }),
        transact: (work) => db.transaction((tx) => work((id) => tx('counters').where({ id }).increment('n'))),
        close: () => db.destroy(),
      }
    },
  },

  'postgres.js': {
    server: 'PostgreSQL',
    codeOf: (error) => error.code,
    open(connection) {
      // It cannot be kept from reconnecting, only from waiting longer each time.
      const db = postgres({ ...connection, max, backoff: 0.02, onnotice: ignore })
      return {
        write: (id) => db`insert into writes values (${id}) on conflict do nothing`,
        addName: (name) => db`insert into names values (${name})`,
        transact: (work) =>
          db.begin((tx) => work((id) => tx`update counters set n = n + 1 where id = ${id}`)),
        close: () => db.end(),
      }
    },
  },

  mysql2: {
    server: 'MariaDB',
    codeOf: (error) => error.code,
    open(connection) {
      const pool = mysql.createPool({ ...connection, connectionLimit: max })
      return {
        write: (id) => pool.execute('insert into writes values (?) on duplicate key update id = id', [id]),
        addName: (name) => pool.execute('insert into names values (?)', [name]),
        async transact(work) {
          const held = await pool.getConnection()
          try {
            await held.beginTransaction()
            await work((id) => held.execute('update counters set n = n + 1 where id = ?', [id]))
            await held.commit()
          } catch (error) {
            await held.rollback()
            throw error
          } finally {
            held.release()
          }
        },
        close: () => pool.end(),
      }
    },
  },
}
