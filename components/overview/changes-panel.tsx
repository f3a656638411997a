import { ArrowDown, ArrowUp } from 'lucide-react';
import type { ReactNode } from 'react';
import {
  ExportMenu,
  PageLink,
  Panel,
  type Query,
  useFormat,
  useLanguage,
  useLive,
  useMessages,
  withQuery,
} from '@/components/ui';
import { changeMessages, describeChange } from '@/lib/messages/changes';

const SHOWN = 4;

export function ChangesPanel({ filter, isWall }: { filter: Query; isWall?: boolean }): ReactNode {
  const t = useMessages(changeMessages);
  const format = useFormat();
  const lang = useLanguage();
  const query = useLive('changes', filter);
  const { clicks = 0, clicksBefore = null, isPartial } = query.data ?? {};
  return (
    <Panel
      title={t.title}
      description={clicksBefore !== null && t.against(format.count(clicks), format.count(clicksBefore))}
      actions={!isWall && clicksBefore !== null && <ExportMenu path="/api/v1/changes" query={filter} />}
      note={isPartial && t.partial}
      query={query}
      isEmpty={({ rows }) => rows.length === 0}
      empty={clicksBefore === null ? t.unknown : t.nothing}
    >
      {({ rows }) => (
        <ul className="flex flex-col gap-2">
          {rows.slice(0, SHOWN).map((row) => {
            const Arrow = row.clicks > row.clicksBefore ? ArrowUp : ArrowDown;
            return (
              <li key={row.key} className="flex gap-2 wrap-anywhere">
                <Arrow className="text-accent mt-0.5" />
                <PageLink className="link" href={withQuery('/', { ...filter, ...row.filters })}>
                  {describeChange(row, lang, format)}
                </PageLink>
              </li>
            );
          })}
        </ul>
      )}
    </Panel>
  );
}
