// The full campaign is seldom run, so a change of the source could break a mutant unnoticed.
import { expect, test } from 'vitest';
import { MUTANTS, mutatedSource } from './mutants.js';

test.for(MUTANTS)('the mutant "%s" still matches the source', (mutant) => {
  expect(() => mutatedSource(mutant)).not.toThrow();
});
