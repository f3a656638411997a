import { once } from 'node:events';
import { connect, createServer } from 'node:net';

/** A MySQL packet: length 7, number 0, a query. */
const COMMIT = Buffer.from('\x07\0\0\0\x03COMMIT', 'latin1');
/** A transaction that names a partition's position is a batch. */
const POSITION = 'kafka:clicks-';

/** A loopback proxy in front of MySQL that can step in when a batch is about to be committed. */
export async function commitProxy(databasePort) {
  const sockets = new Set();
  let intercept;

  const server = createServer((client) => {
    const database = connect(databasePort, '127.0.0.1');
    const cut = () => [client, database].forEach((socket) => socket.destroy());
    for (const socket of [client, database]) {
      sockets.add(socket.setNoDelay());
      socket.on('error', cut).on('close', () => sockets.delete(socket) && cut());
    }
    database.pipe(client);
    let isBatch = false;
    client.on('data', (bytes) => {
      isBatch ||= bytes.includes(POSITION);
      const isCommit = bytes.equals(COMMIT);
      if (isCommit && isBatch && intercept) {
        const handle = intercept;
        intercept = undefined;
        handle({
          forward: () => database.write(bytes),
          /** Lets the COMMIT through, and cuts the connection in place of the answer. */
          loseReply() {
            database.unpipe(client).once('data', cut).resume().write(bytes);
          },
          cut,
        });
      } else database.write(bytes);
      if (isCommit || bytes.includes('ROLLBACK')) isBatch = false;
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');

  return {
    port: server.address().port,
    /** Holds the next batch's COMMIT and hands it to `handle`. Undefined calls that off. */
    atNextCommit(handle) {
      intercept = handle;
    },
    close() {
      server.close();
      for (const socket of sockets) socket.destroy();
    },
  };
}
