import type { BlacklistData, BlockFilter } from '@/lib/blacklist';
import type { CaseState } from '@/lib/cases';
import type { TrafficData, TrafficParams } from '@/lib/invalid-traffic';
import type { Evidence } from '@/lib/schemas/blacklist';
import type { BudgetsView } from '@/lib/schemas/budgets';
import type { Correction, PastImport, RuleChangeRow } from '@/lib/schemas/corrections';
import type { PipelineReport } from '@/lib/schemas/pipeline';
import type { Statement } from '@/lib/schemas/statements';
import type { ScanStatus, SuspectCase } from '@/lib/schemas/suspects';
import type { BillingData } from '@/lib/statements';
import type { ConversionsData } from './conversions';
import type { DashboardViews } from './dashboard';

/** Every live view by name: what it takes and what it holds. */
export interface Views extends DashboardViews {
  blacklist: { params: BlockFilter & { cursor?: string }; data: BlacklistData };
  budgets: BudgetsView;
  conversions: { params: Record<string, never>; data: ConversionsData };
  corrections: { params: { cursor?: string }; data: { rows: Correction[]; next: string | null } };
  pastImports: { params: { cursor?: string }; data: { rows: PastImport[]; next: string | null } };
  ruleChanges: { params: { cursor?: string }; data: { rows: RuleChangeRow[]; next: string | null } };
  suspects: {
    params: { state?: CaseState; cursor?: string };
    data: { rows: SuspectCase[]; next: string | null; scan: ScanStatus };
  };
  statements: { params: { month?: string; search?: string; page?: number }; data: BillingData };
  statement: { params: { month: string; advertiser: string }; data: { statement: Statement | null } };
  evidence: { params: { userId: string }; data: Evidence };
  invalidTraffic: { params: TrafficParams; data: TrafficData };
  pipeline: { params: Record<string, never>; data: PipelineReport };
}

export type ViewName = keyof Views;
