/** Prints what the skipped tests need, at the end of a run. Vitest's own summary only counts them. */
export default class SkipReporter {
  onTestRunEnd(modules) {
    const skipped = modules.flatMap((module) => [...module.children.allTests('skipped')]);
    const notes = skipped.flatMap((test) => test.result().note ?? []);
    const remedies = [...new Set(notes.flatMap((note) => note.replace(/^.*?: /, '').split('; ')))].sort();
    const packages = remedies.flatMap((remedy) => /^apt install (.*)/.exec(remedy)?.[1] ?? []);
    const steps = remedies.filter((remedy) => !remedy.startsWith('apt install'));
    if (packages.length > 0) steps.unshift(`apt install ${packages.join(' ')}`);
    if (steps.length > 0) console.log(`To run the ${notes.length} skipped tests too:\n  ${steps.join('\n  ')}`);
  }
}
