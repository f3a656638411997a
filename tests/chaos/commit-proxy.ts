import { once } from 'node:events';
import { connect, createServer } from 'node:net';

/** A MySQL packet: length 7, number 0, a query. */
const COMMIT = Buffer.from('\x07\0\0\0\x03COMMIT', 'latin1');
const CLOSING = /INSERT INTO \S*clos(?:ings|ed_months)/;

/** The kind of transaction that a statement shows it to be part of. */
function kindOf(bytes) {
  if (bytes.includes('fold_position') && bytes.includes('FOR UPDATE')) return 'fold';
  return bytes.includes('kafka:clicks-') ? 'batch' : undefined;
}

/** `commit`, `write` or `other`. */
function stepOf(bytes) {
  if (bytes.subarray(-COMMIT.length).equals(COMMIT)) return 'commit';
  return /^\s*(?:INSERT|UPDATE)\b/.test(bytes.toString('latin1', 5, 60)) ? 'write' : 'other';
}

/**
 * A loopback proxy in front of MySQL that can hold back a step of a batch, a fold or a closing. It is like the database's host
 * name: `databasePort` is asked for each new connection, and open ones stay where they are.
 */
export async function commitProxy(databasePort) {
  const sockets = new Set();
  let trap;

  const server = createServer((client) => {
    const database = connect(databasePort(), '127.0.0.1');
    const cut = () => [client, database].forEach((socket) => socket.destroy());
    for (const socket of [client, database]) {
      sockets.add(socket.setNoDelay());
      socket.on('error', cut).on('close', () => sockets.delete(socket) && cut());
    }
    database.pipe(client);
    let kind;
    client.on('data', (bytes) => {
      kind = CLOSING.test(bytes.toString('latin1', 0, 200)) ? 'closing' : (kind ?? kindOf(bytes));
      const step = stepOf(bytes);
      if (trap && trap.kind === kind && trap.step === step) {
        const { handle } = trap;
        trap = undefined;
        // A long statement comes in several pieces, and the others must wait behind this one.
        client.pause();
        const forward = () => {
          database.write(bytes);
          client.resume();
        };
        handle({
          forward,
          /** Lets the statement through, and cuts the connection in place of the answer. */
          loseReply() {
            database.unpipe(client).once('data', cut).resume();
            forward();
          },
          cut,
        });
      } else database.write(bytes);
      if (step === 'commit' || bytes.includes('ROLLBACK')) kind = undefined;
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');

  return {
    port: server.address().port,
    /** Holds the next `step` of a transaction of that `kind`, and passes it to `handle`. Undefined calls that off. */
    setTrap(next) {
      trap = next;
    },
    close() {
      server.close();
      for (const socket of sockets) socket.destroy();
    },
  };
}
