'use client';

import { type ReactNode, useState } from 'react';
import { CorrectionDialog } from '@/components/corrections/correction-dialog';
import { type Outcome, OutcomeNotice } from '@/components/corrections/outcome-notice';
import { Loaded, PageHeader, useApi, useMessages } from '@/components/ui';
import { rulesMessages } from '@/lib/messages/rules';
import type { Rules } from '@/lib/rules';
import { RecentChanges } from './recent-changes';
import { RULES_PATH, RulesForm } from './rules-form';

export function RulesPage(): ReactNode {
  const t = useMessages(rulesMessages);
  const query = useApi<Rules>(RULES_PATH);
  const [auditId, setAuditId] = useState<number>();
  const [outcome, setOutcome] = useState<Outcome>();
  function undone(result: Outcome): void {
    setOutcome(result);
    void query.reload();
  }
  return (
    <>
      <PageHeader
        title={t.title}
        description={t.description(Object.values(t.rules))}
        actions={
          <a className="link" href="#changes">
            {t.recent.title}
          </a>
        }
      />
      <OutcomeNotice outcome={outcome} onClose={() => setOutcome(undefined)} />
      {/* A failed refresh must not take a draft away. */}
      {query.data ? <RulesForm saved={query.data} onSaved={query.reload} /> : <Loaded query={query} />}
      {(query.data ?? query.error) && <RecentChanges onUndo={setAuditId} />}
      {auditId && (
        <CorrectionDialog
          request={{ kind: 'rule_undo', auditId }}
          onDone={undone}
          onClose={() => setAuditId(undefined)}
        />
      )}
    </>
  );
}
