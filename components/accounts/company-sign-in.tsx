import { Building2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { Button, Notice, useApi, useMessages, useUrlState, withQuery } from '@/components/ui';
import { COMPANY_SIGN_IN_PATH, SIGN_IN_FAILURES } from '@/lib/company-sign-in';
import { companySignInMessages } from '@/lib/messages/company-sign-in';

export function CompanySignInButton(): ReactNode {
  const t = useMessages(companySignInMessages);
  const [{ next }] = useUrlState();
  if (!useApi<{ enabled: boolean }>(COMPANY_SIGN_IN_PATH).data?.enabled) return null;
  // The page's security policy would stop a form that ends at another site.
  const start = (): void => location.assign(withQuery(`${COMPANY_SIGN_IN_PATH}/start`, { next }));
  return (
    <>
      <Button variant="primary" icon={Building2} onClick={start}>
        {t.signIn}
      </Button>
      <p className="text-muted text-center text-[13px]">{t.or}</p>
    </>
  );
}

/** Anybody can write the address, so it names a failure and never holds the text. */
export function CompanySignInFailure(): ReactNode {
  const t = useMessages(companySignInMessages);
  const [{ failed }] = useUrlState();
  const failure = SIGN_IN_FAILURES.find((name) => name === failed);
  return failure && <Notice tone="bad">{t.failures[failure]}</Notice>;
}
