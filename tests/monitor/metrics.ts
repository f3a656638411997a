/** A server's /metrics, as an object from each series to its value. */
export async function scrape({ call }) {
  const text = await (await call('/metrics')).text();
  const samples = text.split('\n').filter((line) => line && !line.startsWith('#'));
  return Object.fromEntries(
    samples.map((line) => [line.replace(/ \S+$/, ''), Number(line.split(' ').at(-1).replace('Inf', 'Infinity'))]),
  );
}
