import { Problem, send, useMessages } from '@/components/ui';
import { accountsMessages } from '@/lib/messages/accounts';

/** `send`, with the refusals that a form about accounts may meet put in the reader's language. */
export function useSend(overrides: Record<string, string> = {}): typeof send {
  const texts: Record<string, string> = { ...useMessages(accountsMessages).problems, ...overrides };
  return <Answer>(...request: Parameters<typeof send>) =>
    send<Answer>(...request).catch(({ code, message, status }: Problem) => {
      throw new Problem(code, texts[code] ?? message, status);
    });
}
