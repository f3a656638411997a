import clsx from 'clsx';
import { LoaderCircle, type LucideIcon } from 'lucide-react';
import Link from 'next/link';
import type { ComponentProps, ReactNode } from 'react';

const VARIANTS = {
  primary: 'bg-accent text-on-accent hover:opacity-90',
  plain: 'border border-line-strong bg-surface hover:bg-subtle',
  quiet: 'text-muted hover:bg-subtle hover:text-ink',
  danger: 'border border-line-strong bg-surface text-bad hover:bg-bad-soft',
  chosen: 'text-accent hover:text-ink',
};

export interface ButtonLook {
  variant?: keyof typeof VARIANTS;
  small?: boolean;
  icon?: LucideIcon;
}

function classesOf({ variant = 'plain', small }: ButtonLook, hasText: boolean): string {
  return clsx(
    'inline-flex shrink-0 items-center justify-center gap-1.5 rounded-lg font-medium whitespace-nowrap',
    'disabled:pointer-events-none disabled:opacity-50',
    small ? 'h-8 text-[13px]' : 'h-9',
    hasText ? (small ? 'px-2.5' : 'px-3.5') : small ? 'w-8' : 'w-9',
    VARIANTS[variant],
  );
}

export type ButtonProps = ButtonLook & ComponentProps<'button'> & { busy?: boolean };

/** With an icon and no text, give it an `aria-label`, which is also its tooltip. */
export function Button({ variant, small, icon: Icon, busy, className, children, ...rest }: ButtonProps): ReactNode {
  return (
    <button
      type="button"
      title={rest['aria-label']}
      {...rest}
      disabled={busy || rest.disabled}
      className={clsx(classesOf({ variant, small }, children !== undefined), className)}
    >
      {busy ? <LoaderCircle className="motion-safe:animate-spin" /> : Icon && <Icon />}
      {children}
    </button>
  );
}

type LinkProps = ComponentProps<typeof Link>;

/** Pages render per request, so fetching each linked page ahead would only load the server. */
export function PageLink(props: LinkProps): ReactNode {
  return <Link prefetch={false} {...props} />;
}

export function ButtonLink({ variant, small, icon: Icon, children, ...rest }: ButtonLook & LinkProps): ReactNode {
  return (
    <PageLink {...rest} className={clsx(classesOf({ variant, small }, children !== undefined), rest.className)}>
      {Icon && <Icon />}
      {children}
    </PageLink>
  );
}
