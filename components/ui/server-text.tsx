import type { ReactNode } from 'react';
import { useLanguage, useMessages } from '@/components/hooks/use-messages';
import { problemMessages } from '@/lib/messages/problems';

interface ServerTextProps {
  /** The server's English sentence. It may quote values that a translation cannot. */
  text: string;
  /** The whole of that sentence in Chinese, when the server has sent it. */
  zh?: string;
  /** What a page in another language says in its place, unless that is already said beside it. */
  translated?: string;
  /** In place of `translated`: the problem whose sentence is said, or `note` for a remark that has no code. */
  code?: string;
}

/** On a page that is not in English, an English sentence with no whole translation is folded away under a general one. */
export function ServerText({ text, zh, translated, code }: ServerTextProps): ReactNode {
  const t = useMessages(problemMessages);
  if (useLanguage() === 'en') return <span>{text}</span>;
  if (zh) return <span>{zh}</span>;
  return (
    <>
      {code === undefined ? translated : (t.codes[code] ?? t.failed)}
      <details className="text-xs">
        <summary className="w-fit cursor-pointer">{t.original}</summary>
        <span lang="en">{text}</span>
      </details>
    </>
  );
}
