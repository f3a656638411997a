import { join } from 'node:path';
import { type DuckDBConnection, DuckDBDataChunk, DuckDBInstance, type DuckDBValue } from '@duckdb/node-api';

/** The most rows that DuckDB takes in one chunk. */
const CHUNK_ROWS = 2048;

export interface EngineLimits {
  /** An empty folder for whatever does not fit in memory. */
  scratch: string;
  memoryMb: number;
  threads: number;
}

/** A private DuckDB in memory, which lives for one shop task or one query of the click log. */
export class Engine {
  private constructor(
    private readonly instance: DuckDBInstance,
    private readonly connection: DuckDBConnection,
    readonly scratch: string,
  ) {}

  static async open({ scratch, memoryMb, threads }: EngineLimits): Promise<Engine> {
    const instance = await DuckDBInstance.create(':memory:', {
      memory_limit: `${memoryMb}MiB`,
      threads: String(threads),
      temp_directory: join(scratch, 'spill'),
      // All that AdPulse uses is built in, and nothing is ever fetched.
      autoinstall_known_extensions: 'false',
      autoload_known_extensions: 'false',
      // Row ids stand for line numbers.
      preserve_insertion_order: 'true',
    });
    const engine = new Engine(instance, await instance.connect(), scratch);
    await engine.run('SET enable_progress_bar = true; SET enable_progress_bar_print = false');
    return engine;
  }

  async run(statement: string, values?: Record<string, DuckDBValue>): Promise<void> {
    await this.connection.run(statement, values);
  }

  /** Whole numbers come back as numbers, lists as arrays and structs as objects. */
  async rows<Row>(query: string, values?: Record<string, DuckDBValue>): Promise<Row[]> {
    const result = await this.connection.runAndReadAll(query, values);
    return plain(result.getRowObjectsJS()) as Row[];
  }

  /** The rows as arrays, some at a time. Run no other query until the last has been taken. */
  async *stream<Row>(query: string): AsyncGenerator<Row[]> {
    const result = await this.connection.stream(query);
    for await (const rows of result.yieldRowsJs()) yield rows as Row[];
  }

  /** Lets `fill` add rows to a table. Numbers are for its BIGINT columns. */
  async append(
    table: string,
    fill: (append: (cells: (string | number | null)[]) => void) => Promise<void>,
  ): Promise<void> {
    // A connection of its own, since the rows may come from a stream on the first.
    const connection = await this.instance.connect();
    try {
      const appender = await connection.createAppender(table);
      await fill((cells) => {
        for (const cell of cells) {
          if (cell === null) appender.appendNull();
          else if (typeof cell === 'string') appender.appendVarchar(cell);
          else appender.appendBigInt(BigInt(cell));
        }
        appender.endRow();
      });
      appender.closeSync();
    } finally {
      connection.closeSync();
    }
  }

  /** Adds rows to a table. It is given one array for each of the table's columns, all of the same length. */
  async appendColumns(table: string, columns: ArrayLike<string | number | null>[]): Promise<void> {
    const appender = await this.connection.createAppender(table);
    const types = columns.map((_, index) => appender.columnType(index));
    const { length } = columns[0]!;
    for (let start = 0; start < length; start += CHUNK_ROWS) {
      const rows = Math.min(CHUNK_ROWS, length - start);
      const chunk = DuckDBDataChunk.create(types, rows);
      for (const [index, values] of columns.entries()) {
        const vector = chunk.getColumnVector(index);
        for (let row = 0; row < rows; row++) vector.setItem(row, values[start + row]!);
        vector.flush();
      }
      appender.appendDataChunk(chunk);
      // Its texts are otherwise freed only by the garbage collector, which does not know their size.
      chunk.reset();
    }
    appender.closeSync();
  }

  /** How much of the running statement is done, from 0 to 1. */
  get progress(): number {
    const { percentage } = this.connection.progress;
    // Between statements it still shows the last one as finished.
    return percentage > 0 && percentage < 100 ? percentage / 100 : 0;
  }

  close(): void {
    this.connection.closeSync();
    this.instance.closeSync();
  }
}

function plain(value: unknown): unknown {
  if (typeof value === 'bigint') return Number(value);
  if (Array.isArray(value)) return value.map(plain);
  if (typeof value !== 'object' || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, plain(inner)]));
}
