// The OpenAPI document is derived from the schemas that check requests, so it cannot say what the routes do not do.
import { z } from 'zod';
import { type Access, rolesThatMayUse } from '@/lib/access';
import { compareText } from '@/lib/click';
import { version } from '@/package.json';
import { type Endpoint, endpoint } from './endpoint';

type Schema = z.core.JSONSchema.BaseSchema;
type ApiDocument = { openapi: string; [section: string]: unknown };

const DOWNLOAD_TYPES: Record<string, string> = {
  csv: 'text/csv',
  xlsx: 'application/vnd.openxmlformats-officedocument.spreadsheetml.sheet',
};

const ALSO_OPEN: Partial<Record<Access, string>> = {
  reports: ' Open to anybody when the server is on loopback or its dashboards are public.',
  ingest: ' Open to anybody when the server is on loopback and has no INGEST_TOKEN.',
};

const problemSchema = z.object({
  type: z.string(),
  title: z.string(),
  status: z.int(),
  code: z.string().describe('Stable, for programs'),
  detail: z.string().describe('The cause and the fix, for people'),
  detailZh: z.string().optional().describe('The same in Chinese, when a file or a list is refused'),
});

/** Serves the document of the endpoints that `list` gives, which is asked on the first request. */
export function openApiEndpoint(list: () => Endpoint[]): Endpoint {
  let document: ApiDocument | undefined;
  return endpoint({
    method: 'GET',
    path: '/api/v1/openapi.json',
    access: 'reports',
    summary: 'This API, as an OpenAPI 3.1 document',
    returns: z.looseObject({ openapi: z.string() }),
    handle: async () => (document ??= describeApi(list())),
  });
}

export function describeApi(endpoints: Endpoint[]): ApiDocument {
  const paths: Record<string, Record<string, object>> = {};
  for (const route of endpoints.toSorted((a, b) => compareText(a.path, b.path))) {
    const path = route.path.replace(/:(\w+)(\{.*?\})?/g, '{$1}');
    (paths[path] ??= {})[route.method.toLowerCase()] = describeOperation(route, path);
  }
  return {
    openapi: '3.1.0',
    info: { title: 'AdPulse', version, license: { name: 'MIT', identifier: 'MIT' } },
    servers: [{ url: '/' }],
    paths,
    components: {
      securitySchemes: {
        token: { type: 'http', scheme: 'bearer', description: 'An API token, ADMIN_TOKEN or INGEST_TOKEN.' },
      },
      responses: {
        Problem: {
          description: 'An RFC 9457 problem document. With status 429 or 503, try again after Retry-After.',
          content: { 'application/problem+json': { schema: toSchema(problemSchema, 'output') } },
        },
      },
    },
  };
}

function describeOperation(route: Endpoint, path: string): object {
  const words = path
    .replace('/api/v1', '')
    .replaceAll('{', 'by/')
    .match(/[a-z\d]+/gi)!;
  const roles = rolesThatMayUse(route);
  const query = describeParameters(route.query, 'query');
  const parameters = [...describeParameters(route.params, 'path'), ...query];
  return {
    operationId: route.method.toLowerCase() + words.map((word) => word[0]!.toUpperCase() + word.slice(1)).join(''),
    tags: [path.startsWith('/api/') ? words[0] : 'health'],
    summary: route.summary,
    description:
      route.access === 'public' ? 'Open to anybody.' : `Roles: ${roles.join(', ')}.${ALSO_OPEN[route.access] ?? ''}`,
    security: route.access === 'public' ? [] : [{ token: [route.access] }],
    parameters: parameters.length > 0 ? parameters : undefined,
    requestBody: describeBody(route),
    responses: {
      ...describeSuccess(route, query.find(({ name }) => name === 'format')?.schema.enum ?? []),
      default: { $ref: '#/components/responses/Problem' },
    },
  };
}

interface Parameter {
  name: string;
  in: 'path' | 'query';
  required: boolean;
  description: string | undefined;
  schema: Schema;
}

function describeParameters(source: z.ZodType | undefined, location: Parameter['in']): Parameter[] {
  const { properties = {}, required = [] } = source ? toSchema(source, 'input') : {};
  return Object.entries(properties as Record<string, Schema>).map(([name, { description, ...schema }]) => ({
    name,
    in: location,
    required: location === 'path' || required.includes(name),
    description,
    schema,
  }));
}

function describeBody({ body, consumes }: Endpoint): object | undefined {
  if (consumes) return { required: true, content: Object.fromEntries(consumes.map((type) => [type, {}])) };
  if (!body) return undefined;
  // No body reads as {}.
  return {
    required: !body.safeParse({}).success,
    content: { 'application/json': { schema: toSchema(body, 'input') } },
  };
}

function describeSuccess({ method, returns }: Endpoint, formats: unknown[]): object {
  const downloads = formats.flatMap((format) => DOWNLOAD_TYPES[String(format)] ?? []).map((type) => [type, {}]);
  const content = [...(returns ? [['application/json', { schema: toSchema(returns, 'output') }]] : []), ...downloads];
  if (content.length > 0) return { '2XX': { description: 'Success', content: Object.fromEntries(content) } };
  return method === 'GET' ? { 200: { description: 'Success' } } : { 204: { description: 'Done' } };
}

function toSchema(source: z.ZodType, io: 'input' | 'output'): Schema {
  const schema = z.toJSONSchema(source, {
    io,
    unrepresentable: 'any',
    override({ zodSchema, jsonSchema }) {
      // A choice or a flag is taken as any text and then checked, so the check is what a caller needs to see.
      const checked = zodSchema instanceof z.ZodPipe ? zodSchema.out : undefined;
      if (checked instanceof z.ZodEnum) jsonSchema.enum = checked.options;
      if (checked instanceof z.ZodBoolean) jsonSchema.type = 'boolean';
      // Every integer's bounds and the pattern behind a named format are left out, since they tell a reader nothing.
      if (jsonSchema.maximum === Number.MAX_SAFE_INTEGER) delete jsonSchema.maximum;
      if (jsonSchema.minimum === Number.MIN_SAFE_INTEGER) delete jsonSchema.minimum;
      if (jsonSchema.format) delete jsonSchema.pattern;
      // Later releases may add fields to an answer.
      if (io === 'output' && jsonSchema.additionalProperties === false) delete jsonSchema.additionalProperties;
    },
  });
  delete schema.$schema;
  return schema;
}
