// The reports as docs/shop.md defines them, counted the slow way. Times are taken as they are written.
import { compareIds } from '@/lib/click';

const idsOf = (cell) => cell?.split(',') ?? [];
const timeOf = (row) => Date.parse(`${row.action_time.replace(' ', 'T')}Z`);
const countOf = (items, test) => items.filter(test).length;
const distinct = (items) => [...new Set(items)];

function keptRows(rows, users, { from = '0', to = '9', minAge, maxAge, sexes, keywords, categories }) {
  const dated = rows.filter((row) => row.action_time.slice(0, 10) >= from && row.action_time.slice(0, 10) <= to);
  const userOf = (row) => users.find(({ id }) => id === row.user_id);
  const tests = [
    minAge !== undefined && ((row) => userOf(row)?.age >= minAge),
    maxAge !== undefined && ((row) => userOf(row)?.age <= maxAge),
    sexes && ((row) => sexes.includes(userOf(row)?.sex)),
    keywords && ((row) => keywords.includes(row.search_keyword)),
    categories && ((row) => categories.includes(row.click_category_id)),
  ].filter(Boolean);
  return dated.filter(({ session_id }) =>
    tests.every((test) => dated.some((row) => row.session_id === session_id && test(row))),
  );
}

function top(ids, clicksOf, limit) {
  const counted = distinct(ids).map((id) => ({ id, clicks: clicksOf(id) }));
  return counted.sort((a, b) => b.clicks - a.clicks || compareIds(a.id, b.id)).slice(0, limit);
}

function histogram(sizes, buckets) {
  const bucketOf = (size) => buckets.find((bucket) => bucket === 'more' || size <= Number(bucket.split('-')[1]));
  return buckets.map((bucket) => {
    const sessions = countOf(sizes, (size) => bucketOf(size) === bucket);
    return { bucket, sessions, share: sessions / sizes.length || 0 };
  });
}

function areasOf(rows, cities) {
  const unknown = { name: 'Unknown', area: 'Unknown' };
  const clicks = rows
    .filter((row) => row.click_product_id)
    .map((row) => ({ ...(cities.find(({ id }) => id === row.city_id) ?? unknown), product: row.click_product_id }));
  return distinct(clicks.map(({ area }) => area))
    .flatMap((area) => {
      const here = clicks.filter((click) => click.area === area);
      const best = top(
        here.map(({ product }) => product),
        (id) => countOf(here, ({ product }) => product === id),
        3,
      );
      return best.map(({ id, clicks }, index) => {
        const names = here.filter(({ product }) => product === id).map(({ name }) => name);
        const byCity = top(names, (city) => countOf(names, (name) => name === city));
        const shares = byCity.map((it) => ({ city: it.id, clicks: it.clicks, share: it.clicks / clicks }));
        return { area, rank: index + 1, productId: id, productName: null, clicks, cities: shares, seller: null };
      });
    })
    .sort((a, b) => (a.area === b.area ? 0 : a.area < b.area ? -1 : 1));
}

export function recount(all, { cities, users }, params) {
  const rows = keptRows(all, users, params);
  const paths = distinct(rows.map((row) => row.session_id)).map((id) =>
    rows.filter((row) => row.session_id === id).sort((a, b) => timeOf(a) - timeOf(b)),
  );
  const [clicked, ordered, paid] = ['click_category_id', 'order_category_ids', 'pay_category_ids'].map((column) =>
    rows.flatMap((row) => idsOf(row[column])),
  );
  const categories = distinct([...clicked, ...ordered, ...paid])
    .map((categoryId) => {
      const [clicks, orders, pays] = [clicked, ordered, paid].map((ids) => countOf(ids, (id) => id === categoryId));
      return { categoryId, clicks, orders, pays };
    })
    .sort(
      (a, b) => b.clicks - a.clicks || b.orders - a.orders || b.pays - a.pays || compareIds(a.categoryId, b.categoryId),
    )
    .slice(0, 10);
  const sessions = categories.flatMap(({ categoryId }) => {
    const ids = rows.filter((row) => row.click_category_id === categoryId).map((row) => row.session_id);
    return top(ids, (id) => countOf(ids, (it) => it === id), 10).map(({ id, clicks }) => ({
      categoryId,
      sessionId: id,
      clicks,
    }));
  });
  const moves = paths.flatMap((path) => path.map((row, at) => [row.page_id, path[at + 1]?.page_id]));
  const flow = params.flow.slice(1).map((to, at) => {
    const from = params.flow[at];
    const views = countOf(moves, ([page]) => page === from);
    const jumps = countOf(moves, ([page, next]) => page === from && next === to);
    return { from, to, views, jumps, rate: views === 0 ? null : jumps / views };
  });
  const seconds = paths.map((path) => (timeOf(path.at(-1)) - timeOf(path[0])) / 1000);
  return {
    categories,
    sessions,
    flow,
    areas: areasOf(rows, cities),
    users: top(
      rows.flatMap((row) => row.user_id || []),
      (id) => countOf(rows, (row) => row.user_id === id),
      10,
    ).map(({ id, clicks }) => ({
      userId: id,
      steps: clicks,
      sessions: distinct(rows.filter((row) => row.user_id === id).map((row) => row.session_id)).length,
    })),
    lengths: histogram(seconds, '0-3 4-6 7-9 10-30 31-60 61-180 181-600 601-1800 more'.split(' ')),
    depths: histogram(
      paths.map(({ length }) => length),
      '1-3 4-6 7-9 10-30 31-60 more'.split(' '),
    ),
    totals: { rowsRead: all.length, rowsKept: rows.length, sessionsKept: paths.length, badRows: 0 },
  };
}
