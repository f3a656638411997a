import type { LucideIcon } from 'lucide-react';
import type { ReactNode } from 'react';

interface PageNoticeProps {
  icon: LucideIcon;
  title: string;
  hint: string;
  children: ReactNode;
}

/** Stands in for a whole page. */
export function PageNotice({ icon: Icon, title, hint, children }: PageNoticeProps): ReactNode {
  return (
    <div className="flex flex-col items-center gap-2 py-24 text-center">
      <title>{`${title} · AdPulse`}</title>
      <Icon className="text-muted mb-2 size-8" />
      <h1 className="text-lg font-semibold">{title}</h1>
      <p className="text-muted mb-3">{hint}</p>
      <div className="flex flex-wrap justify-center gap-2">{children}</div>
    </div>
  );
}
