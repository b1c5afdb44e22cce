// Node prints its warnings on stderr, and cron mails them.

/**
 * Node 20 warns that X25519 is experimental, up to 20.19.2, which Debian ships. The age package always needs X25519.
 */
const HARMLESS = /^The X25519 Web Crypto API algorithm is an experimental feature/;

/** Hides the harmless warning. Node still prints every other warning. */
export function dropHarmlessWarnings(): void {
  const printers = process.listeners('warning');
  process.removeAllListeners('warning');
  process.on('warning', (warning) => {
    if (HARMLESS.test(warning.message)) return;
    for (const print of printers) print(warning);
  });
}
