/** The build fills this in from package.json. */
declare const ARCTEE_VERSION: string;

export function versionLine(): string {
  return `arctee ${ARCTEE_VERSION}`;
}
