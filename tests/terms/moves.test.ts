import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { ADVERTISER_COLUMNS } from '@/server/store/advertisers/rename';
import { newAccount, newToken } from '@/tests/access/client';
import { setClock } from '@/tests/dashboard/dashboard';
import { ENGINES } from '@/tests/support/runtime';
import { noonOf, openTerms, TODAY } from './support';

const YESTERDAY = '2024-03-19';

describe.each(ENGINES)("a change of the catalogue's advertiser on %s", (engine) => {
  it('takes the past along only when no terms and no login are involved, by an edit and by an import', async () => {
    const server = await openTerms(engine);
    const { api, clickOn, ownerOn } = server;
    await newAccount(server, 'ann', 'advertiser', 'Signed');
    await newToken(server, 'advertiser', 'Keyed');
    const cases = [
      // From, terms, to, and then whose yesterday and today are.
      ['A', null, 'B', 'B', 'B'],
      ['A', { price: 1 }, 'B', 'A', 'B'],
      ['A', { price: 1 }, null, 'A', null],
      ['A', { price: 1, advertiser: 'A' }, 'B', 'A', 'B'],
      ['A', { price: 1, advertiser: 'C' }, null, 'C', 'C'],
      [null, { price: 1, advertiser: 'C' }, 'B', 'C', 'B'],
      [null, { price: 1 }, 'Signed', 'Signed', 'Signed'],
      ['Signed', null, 'B', 'Signed', 'B'],
      ['A', null, 'Keyed', 'A', 'Keyed'],
    ];
    const ways = {
      edit: (ad, to) => (to ? api('PUT', `ads/${ad}`, { advertiser: to }) : api('DELETE', `ads/${ad}`)),
      import: (ad, to) => api('POST', 'ads', `id,advertiser\n${ad},${to ?? ''}\n`),
    };
    for (const [way, change] of Object.entries(ways)) {
      for (const [index, [from, terms, to, ...owners]] of cases.entries()) {
        const ad = `${way}${index}`;
        await api('PUT', `ads/${ad}`, { advertiser: from });
        if (terms) await api('PUT', `ads/${ad}/terms/2024-03-01`, terms);
        for (const day of [YESTERDAY, TODAY]) await clickOn(day, ad);
        await change(ad, to);
        expect([await ownerOn(YESTERDAY, ad), await ownerOn(TODAY, ad)], ad).toEqual(owners);
      }
    }
  });

  it('keeps each day with the advertiser that ended it, and the price as it was', async () => {
    const { api, clickOn, ownerOn, termsOf } = await openTerms(engine);
    await api('PUT', 'ads/a', { advertiser: 'A' });
    await api('PUT', 'ads/a/terms/2024-03-01', { price: 1 });
    await api('PUT', 'ads/b/terms/2024-03-01', { advertiser: 'A', price: 1, dailyBudget: 9 });
    await api('PUT', 'ads/b/terms/2024-04-01', { advertiser: 'A', price: 2 });
    await api('PUT', 'ads/b/terms/2024-05-01', { advertiser: 'Z', price: 3 });
    const move = async (advertiser) => api('POST', 'ads', `id,advertiser\na,${advertiser}\nb,${advertiser}\n`);
    expect((await move('Typo')).notes).toEqual([expect.stringContaining('"a, b" changes from today, 2024-03-20')]);
    await move('B');
    setClock(noonOf('2024-03-22'));
    await move('C');
    const days = [YESTERDAY, TODAY, '2024-03-21', '2024-03-22'];
    for (const ad of ['a', 'b']) {
      for (const day of days) await clickOn(day, ad);
      expect(await Promise.all(days.map((day) => ownerOn(day, ad)))).toEqual(['A', 'B', 'B', 'C']);
    }
    expect((await termsOf('b')).map((row) => `${row.from} ${row.advertiser} ${row.price} ${row.dailyBudget}`)).toEqual([
      '2024-03-01 A 1.00 9.00',
      '2024-03-20 B 1.00 9.00',
      '2024-03-22 C 1.00 9.00',
      '2024-04-01 C 2.00 null',
      '2024-05-01 Z 3.00 null',
    ]);
    expect((await api('GET', 'audit?action=ad_move&subject=a')).rows[0].details).toEqual({
      day: '2024-03-22',
      advertiser: { from: 'B', to: 'C' },
    });
  });

  it('is not made by a rename, which terms, moves and logins follow', async () => {
    const server = await openTerms(engine);
    const { api, refusal, clickOn, ownerOn } = server;
    const ann = await newAccount(server, 'ann', 'advertiser', 'Old');
    await newToken(server, 'advertiser', 'OnlyALogin');
    await api('POST', 'ads', 'id,advertiser,price,from\nstays,Old,1,2024-03-01\nleft,Old,1,2024-03-01\n');
    await api('PUT', 'ads/left', { advertiser: 'Other' });
    await api('PUT', 'ads/named/terms/2024-03-01', { advertiser: 'Old' });
    await api('PUT', 'advertisers/Old/terms/2024-03-01', { dailyBudget: 5 });
    const ads = ['stays', 'left', 'named'];
    for (const ad of ads) await clickOn(YESTERDAY, ad);
    expect(await ann.get('/api/v1/session')).toMatchObject({ advertiser: 'Old' });
    expect(await ownerOn(YESTERDAY, 'left')).toBe('Old');

    for (const name of ['Other', 'OnlyALogin'])
      expect(await refusal('PATCH', 'advertisers/Old', { name })).toMatchObject({ code: 'advertiser_exists' });
    expect(await api('PATCH', 'advertisers/Old', { name: ' old ' })).toEqual({ name: 'old' });
    for (const ad of ads) expect(await ownerOn(YESTERDAY, ad)).toBe('old');
    expect((await api('GET', 'advertisers/old/terms')).rows).toMatchObject([{ dailyBudget: '5.00' }]);
    expect((await api('GET', 'ads/stays/terms')).moves).toEqual([]);
    expect(await ann.get('/api/v1/session')).toMatchObject({ advertiser: 'old' });
    expect(await refusal('PATCH', 'advertisers/Old', { name: 'New' })).toMatchObject({ code: 'no_such_advertiser' });
  });
});

it('a rename reaches every column that is called advertiser', () => {
  const schema = readdirSync('prisma/schema').map((name) => readFileSync(`prisma/schema/${name}`, 'utf8'));
  const models = schema.join('').split(/^model /m);
  const tables = models
    .filter((model) => /^ +advertiser +String/m.test(model))
    .map((model) => /@@map\("(\w+)"/.exec(model)[1]);
  expect(tables).toContain('ads');
  expect(ADVERTISER_COLUMNS.map(([table]) => table)).toEqual(expect.arrayContaining(tables));
});
