// These are apart from the engine, so that the server can write a query without loading DuckDB.

/** A text as an SQL literal, for the places where DuckDB takes no parameter. */
export function literal(text: string): string {
  return `'${text.replaceAll("'", "''")}'`;
}

/** A path as a literal that names just that file, although DuckDB takes paths for patterns. */
export function pathLiteral(path: string): string {
  return literal(path.replace(/[[*?]/g, '[$&]'));
}
