import { z } from 'zod';
import { columnTitles } from '@/lib/messages/columns';
import { pipelineReportSchema, pipelineRows } from '@/lib/schemas/pipeline';
import type { Column, TableCell } from '@/server/export/columns';
import { pageSchema, tableParams } from '@/server/export/params';
import { answerTable, pagesOf } from '@/server/export/table-response';
import { type Endpoint, endpoint } from '@/server/http/endpoint';
import { loadPipelineReport } from '@/server/monitor/report';
import type { Runtime } from '@/server/runtime';

type List = keyof typeof pipelineRows;
type FieldOf<Name> = Name extends List ? keyof (typeof pipelineRows)[Name]['shape'] : never;
type Row = Record<string, TableCell>;

const SUMMARIES: Record<List, string> = {
  partitions: "Each Kafka partition's owner, offsets and lag",
  losses: 'Messages that Kafka dropped before they were counted',
  instances: 'The running instances',
  batches: 'The latest batches',
  history: 'Rate, batches and lag for each ten seconds of the last half hour',
};

const CHINESE: Record<FieldOf<List>, string> = columnTitles.pipeline;

export function pipelineEndpoints({ store }: Runtime): Endpoint[] {
  const whole = endpoint({
    method: 'GET',
    path: '/api/v1/pipeline',
    access: 'reports',
    summary: 'All that the pipeline page shows',
    returns: pipelineReportSchema,
    handle: () => store.read((db) => loadPipelineReport(db)),
  });
  const tables = (Object.keys(pipelineRows) as List[]).map((list) =>
    endpoint({
      method: 'GET',
      path: `/api/v1/pipeline/${list}`,
      access: 'reports',
      summary: SUMMARIES[list],
      query: z.object(tableParams),
      returns: pageSchema<z.ZodType>(pipelineRows[list]),
      async handle({ query }) {
        const report = await store.read((db) => loadPipelineReport(db));
        const rows = { ...report, ...report.kafka }[list].map((row): Row => pipelineRows[list].parse(row));
        return answerTable(query, { name: `pipeline-${list}`, columns: columnsOf(list), page: pagesOf(rows) });
      },
    }),
  );
  return [whole, ...tables];
}

/** In a spreadsheet, times are given in ISO 8601. */
function columnsOf(list: List): Column<Row>[] {
  return (Object.keys(pipelineRows[list].shape) as FieldOf<List>[]).map((key) => ({
    key,
    title: { en: key, zh: CHINESE[key] },
    value: /^at$|At$/.test(key) ? (row) => new Date(row[key] as number).toISOString() : undefined,
  }));
}
