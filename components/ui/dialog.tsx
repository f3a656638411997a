import clsx from 'clsx';
import { X } from 'lucide-react';
import { type ReactNode, useId, useLayoutEffect, useRef } from 'react';
import { useMessages } from '@/components/hooks/use-messages';
import { commonMessages } from '@/lib/messages/common';
import { Button } from './button';

const SHAPES = {
  narrow: 'm-auto w-md rounded-xl border',
  wide: 'm-auto w-3xl rounded-xl border',
  drawer: 'h-dvh max-h-none w-72 border-r',
};

interface DialogProps {
  title: string;
  onClose: () => void;
  shape?: keyof typeof SHAPES;
  children: ReactNode;
}

/** Open for as long as it is rendered. The browser keeps the focus inside it, and gives it back afterwards. */
export function Dialog({ title, onClose, shape = 'narrow', children }: DialogProps): ReactNode {
  const t = useMessages(commonMessages);
  const titleId = useId();
  const ref = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => {
    const dialog = ref.current!;
    dialog.showModal();
    dialog.querySelector<HTMLElement>('input:enabled, textarea:enabled, select:enabled')?.focus();
    return () => dialog.close();
  }, []);
  return (
    <dialog
      ref={ref}
      aria-labelledby={titleId}
      onClose={(event) => event.target === ref.current && !ref.current.open && onClose()}
      onMouseDown={(event) => event.target === ref.current && onClose()}
      className={clsx('bg-surface text-ink shadow-float backdrop:bg-scrim max-w-[calc(100vw-2rem)]', SHAPES[shape])}
    >
      <div className="flex min-h-full flex-col gap-4 p-5 text-left whitespace-normal">
        <div className="flex items-center justify-between gap-4">
          <h2 id={titleId} className="min-w-0 text-base font-semibold wrap-anywhere">
            {title}
          </h2>
          <Button small variant="quiet" icon={X} aria-label={t.close} onClick={onClose} className="-mr-2" />
        </div>
        {children}
      </div>
    </dialog>
  );
}
