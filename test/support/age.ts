import { generateIdentity, identityToRecipient } from 'age-encryption';

export const ENGINES = ['age', 'age-encryption'];

/** Writes the identity `NAME` and its recipients file `NAME.pub`. Returns the secret key. */
export async function makeKey(box, name = 'key') {
  const secret = await generateIdentity();
  box.write(name, `# a comment\n${secret}\n`);
  box.write(`${name}.pub`, `${await identityToRecipient(secret)}\n`);
  return secret;
}

export async function useEngine(box, engine) {
  box.needs('age');
  box.env.ARCTEE_ENGINE = engine;
  return makeKey(box);
}
