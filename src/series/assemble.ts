// Makes one series for each job, from the forms that were found and from what reports and templates say of them.
import { relative } from 'node:path';
import { groupBy } from '../common/lists.js';
import { constantFolder, expandTemplate } from '../template/expand.js';
import { identityOf } from '../template/identity.js';
import { createMatcher } from '../template/match.js';
import type { Template } from '../template/parse.js';
import { claimForms, templateOf, type Claim } from './claims.js';
import { isLeftOut } from './exclude.js';
import { FormIndex } from './form-index.js';
import type { Form, SeenFile } from './form.js';
import { mergeForms } from './merge.js';
import { inferShape, isNear } from './names/infer.js';
import { findReports, type FoundReport } from './reports.js';
import { emptySeries, seriesOfForms, seriesOfTemplate, withoutChanceMatches, type Series } from './series.js';
import { findSideJobs } from './side-files.js';
import type { Survey } from './survey.js';

/** A template that was given, with its exports. */
export interface Given {
  template: Template;
  series: Series;
}

/** Each field has one digit, and no two are alike. */
const SAMPLE_TIME = Date.UTC(2024, 2, 5, 4, 6, 7);

export interface Assembled {
  series: Series[];
  /** The logs, notes and checksums that lie beside the exports of those series. */
  sideForms: Form[];
}

export async function assembleSeries(
  survey: Survey,
  given: Given[],
  warn: (error: unknown) => void,
): Promise<Assembled> {
  const index = new FormIndex(survey.forms);
  const givenSeries = await withReports(given, survey.reports, index);
  const givenKeys = new Set(given.map(({ template }) => identityOf(template)));
  const allClaims = await claimForms(survey.reports, index);
  const claims = allClaims.filter(
    ({ template }) => !template || !(givenKeys.has(identityOf(template)) || isLeftOut(template, survey)),
  );

  const spokenFor = new Set(given.flatMap(({ template }) => index.madeBy(template)));
  const jobs = mergeForms(survey.forms.filter((form) => !spokenFor.has(form)));
  const unclaimed = handOut(jobs, claims);
  const sideJobs = findSideJobs(unclaimed, survey.forms);
  const inferred = withoutChanceMatches(unclaimed.filter((forms) => !sideJobs.has(forms)));
  const sideJobsByDump = groupBy([...sideJobs.keys()], (forms) => sideJobs.get(forms));
  const sideTemplatesOf = (forms: Form[]): string[] =>
    forms.flatMap((form) => sideJobsByDump.get(form) ?? []).map((side) => seriesOfForms(side).template);

  const all = [...givenSeries];
  for (const forms of inferred) all.push({ ...seriesOfForms(forms), sideTemplates: sideTemplatesOf(forms) });
  for (const claim of claims) {
    const series = await seriesOfClaim(claim, survey, index).catch((error: unknown) => {
      // Its folder may be closed to this user. The job must show all the same.
      warn(error);
      return emptySeries(claim.template as Template);
    });
    all.push({ ...series, report: claim.report, sideTemplates: sideTemplatesOf(claim.forms) });
  }
  return { series: all, sideForms: [...sideJobs.keys()].flat() };
}

/** Gives each claim the earlier forms of its job, and returns the forms that no claim has, by their jobs. */
function handOut(jobs: Form[][], claims: Claim[]): Form[][] {
  const owners = new Map(claims.flatMap((claim) => claim.forms.map((form) => [form, claim] as const)));
  return jobs.flatMap((forms) => {
    const free = forms.filter((form) => !owners.has(form));
    const newest = forms.reduce((a, b) => (b.newest.ms > a.newest.ms ? b : a));
    const owner = owners.get(newest);
    if (!owner) return free.length > 0 ? [free] : [];
    // Forms of several families have no template in common.
    if (free.length > 0 && owner.forms.some((form) => !forms.includes(form))) return [free];
    owner.forms = [...owner.forms, ...free];
    return [];
  });
}

async function seriesOfClaim({ template, forms }: Claim, survey: Survey, index: FormIndex): Promise<Series> {
  if (!template) return seriesOfForms(forms);
  const isOwn = forms.length > 0 ? index.testFor(template) : () => true;
  if (!forms.every((form) => isOwn(form, form.files[0] as SeenFile))) return seriesOfForms(forms);
  // Listing the folder once more for each report would take quadratic time.
  const { folder, segments } = constantFolder(template);
  const isSeenWhole = survey.folders.has(index.realFolder(folder)) && isReadAsWritten(template);
  if (isSeenWhole && forms.length > 0) return seriesOfForms(forms, template);
  // The walk follows no symlink, and one may stand in for a dated folder.
  return isSeenWhole && segments.length === 1 ? emptySeries(template) : seriesOfTemplate(template);
}

/** Whether the walk finds the time in this template's names, and finds all of it. */
function isReadAsWritten(template: Template): boolean {
  const { order } = template;
  if (order.by !== 'name') return false;
  const sample = expandTemplate({ ...template, folder: '.' }, SAMPLE_TIME);
  const inferred = inferShape(sample, 0);
  return inferred?.precision === order.precision && isNear(inferred.ms, SAMPLE_TIME);
}

/** A template's report lies beside its exports, or was found or given too. */
async function withReports(given: Given[], known: FoundReport[], index: FormIndex): Promise<Series[]> {
  const all: Series[] = [];
  for (const [folder, inOneFolder] of groupBy(given, ({ template }) => template.folder)) {
    const reports = [];
    for (const found of [...known, ...findReports(folder)]) {
      const template = await templateOf(found, index);
      if (template) reports.push({ ...found, template, key: identityOf(template) });
    }
    reports.sort((a, b) => b.report.finishedAt.localeCompare(a.report.finishedAt));
    const byKey = groupBy(reports, ({ key }) => key);
    for (const { template, series } of inOneFolder) {
      const found =
        byKey.get(identityOf(template))?.[0] ?? reports.find((one) => hasMadeNewest(one.template, series, index));
      all.push({ ...series, report: found, isGiven: true });
    }
  }
  return all;
}

function hasMadeNewest(template: Template, { folder, files }: Series, index: FormIndex): boolean {
  const newest = files.at(-1);
  if (!newest || index.realFolder(template.folder) !== index.realFolder(folder)) return false;
  return createMatcher(template)(relative(folder, newest.path)) !== undefined;
}
