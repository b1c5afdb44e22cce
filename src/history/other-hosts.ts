import { hostname } from 'node:os';
import { ignore } from '../common/errors.js';
import { quote } from '../common/text.js';
import { createMatcher } from '../template/match.js';
import type { Template } from '../template/parse.js';
import type { Part } from '../template/placeholders.js';
import { findCandidates } from './walk.js';

const MAX_NAMED = 8;

/**
 * Returns a hint if the template matches exports of other machines, as after a move or a restore. Call it for a
 * template that has no exports of this machine.
 */
export async function hintOfOtherHosts(template: Template): Promise<string | undefined> {
  if (!template.segments.flat().some(isHostname)) return undefined;
  const segments = template.segments.map((parts) =>
    parts.map((part): Part => (isHostname(part) ? { kind: 'anyHost' } : part)),
  );
  const forAnyHost = { ...template, segments };
  const match = createMatcher(forAnyHost);
  const candidates = (await findCandidates(forAnyHost).catch(ignore)) ?? [];
  const hosts = new Set(candidates.flatMap(({ relative }) => match(relative)?.host ?? []));
  if (hosts.size === 0) return undefined;
  const named = [...hosts].sort().slice(0, MAX_NAMED).map(quote);
  if (hosts.size > MAX_NAMED) named.push('others');
  return `<hostname> is ${quote(hostname())} here, but there are exports of ${named.join(', ')}. Write that name in its place.`;
}

function isHostname(part: Part): boolean {
  return part.kind === 'text' && part.fromHost === 'hostname';
}
