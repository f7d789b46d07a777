import { once } from 'node:events'
import { connect, createServer } from 'node:net'

/** A relay to a server, which closes the connection in place of passing on the first reply that holds `text`. */
export async function cutFirstReply(t, connection, text) {
  const cuts = []
  const relay = createServer((client) => {
    const server = connect(connection.port, connection.host)
    const close = () => [client.destroy(), server.destroy()]
    for (const socket of [client, server]) socket.on('error', close).on('close', close)
    client.pipe(server)
    server.on('data', (reply) => {
      if (cuts.length || !reply.includes(text)) return client.write(reply)
      cuts.push(reply)
      close()
    })
  })
  await once(relay.listen(0, '127.0.0.1'), 'listening')
  t.after(() => relay.close())
  return { connection: { ...connection, port: relay.address().port }, cuts }
}
