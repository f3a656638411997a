// A logger or a container runtime writes its time, and often more, before the line that it was given.
import { parseLogLine } from '@/server/input/access-log/log-line';
import type { Content } from './envelope';

const UTC_TIME = String.raw`\d{4}-\d\d-\d\dT[\d:]{8}\.\d{3,9}(?:Z|[+-][\d:]{5})`;
/** Kubernetes' CRI format. `P` in place of `F` would mean a part of a line. */
const CONTAINER = new RegExp(`^(${UTC_TIME}) std(?:out|err) F (.*)$`, 's');
/** Logstash's default codec writes the time and the host, which since version 8 may be an object. */
const LOGSTASH = new RegExp(String.raw`^(${UTC_TIME}) (?:\{[^{}]*\}|\S+) (.*)$`, 's');
const LEADING_TIME = /^\[?(\d{4}[-/]\d\d[-/]\d\d[T ][\d:]{8}(?:[.,]\d+)?(?:Z|[+-]\d\d:?\d\d)?)/;
const LEVEL = /\b(?:TRACE|DEBUG|INFO|WARN(?:ING)?|ERROR|FATAL)\b/;
const MAX_PREFIX_LENGTH = 1000;

export interface PrefixedLine extends Content {
  outer: { level?: string };
}

export function afterContainerPrefix(text: string): PrefixedLine | undefined {
  const [, addedTime, line] =
    (text[10] === 'T' && text.startsWith(' std', text.indexOf(' ')) && CONTAINER.exec(text)) || [];
  return line === undefined ? undefined : { line, addedTime, outer: {} };
}

/** What the line would be if Logstash had written it. An ordinary line may start in the same way. */
export function afterLogstashPrefix(text: string): string | undefined {
  return text[10] === 'T' ? LOGSTASH.exec(text)?.[2] : undefined;
}

/** Such a line might also be read whole, with the prefix as a part of its first value or as the time of its request. */
export function mayHideLogstashPrefix(text: string): boolean {
  if (text[10] !== 'T' || !/[,\t;|[]/.test(text)) return false;
  return /^\S+ (?:\{[^{}]*\}|\S+) (?:[^ ]*[,\t;|]|\S+ \S+ \S+ \[)/.test(text);
}

/** JSON after any prefix. */
export function afterLoggerPrefix(text: string): PrefixedLine | undefined {
  if (text[0] === '{' || !text.trimEnd().endsWith('}')) return undefined;
  const shipped = afterLogstashPrefix(text);
  const start = shipped?.[0] === '{' ? text.length - shipped.length : text.slice(0, MAX_PREFIX_LENGTH).search(/\{\s*"/);
  const prefix = text.slice(0, Math.max(0, start));
  if (!/[^\s[]/.test(prefix) || /^\s*\{/.test(prefix)) return undefined;
  // A Kafka record's key may be JSON too, and an access log may end with the body of the request.
  if (text.includes('}\t') || parseLogLine(prefix)?.status) return undefined;
  return {
    line: text.slice(start),
    addedTime: LEADING_TIME.exec(prefix)?.[1],
    outer: { level: LEVEL.exec(prefix)?.[0] },
  };
}
