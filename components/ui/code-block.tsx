import { Check, Copy } from 'lucide-react';
import { type ReactNode, useRef, useState } from 'react';
import { useMessages } from '@/components/hooks/use-messages';
import { commonMessages } from '@/lib/messages/common';
import { Button } from './button';

/** A command or a token, with a button that copies it. */
export function CodeBlock({ children }: { children: string }): ReactNode {
  const t = useMessages(commonMessages);
  const code = useRef<HTMLElement>(null);
  const [copied, setCopied] = useState(false);

  async function copy(): Promise<void> {
    try {
      await navigator.clipboard.writeText(children);
      setCopied(true);
    } catch {
      // Plain HTTP has no clipboard, so the text is left selected for the reader to copy.
      getSelection()?.selectAllChildren(code.current!);
    }
  }

  return (
    <div className="bg-subtle text-ink flex items-start gap-2 rounded-lg py-1.5 pr-1.5 pl-3.5 text-left">
      <code ref={code} className="min-w-0 flex-1 py-1.5 font-mono text-[13px] wrap-anywhere whitespace-pre-wrap">
        {children}
      </code>
      <Button
        small
        variant="quiet"
        icon={copied ? Check : Copy}
        aria-label={copied ? t.copied : t.copy}
        onClick={copy}
        onBlur={() => setCopied(false)}
      />
    </div>
  );
}
