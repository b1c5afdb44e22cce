// The layers of src/. `npm run lint` fails for an import from a higher layer, and for any import cycle.

/** In each list, a folder may import only from the folders after it. */
const LAYERS = {
  src: [
    ...['cli', 'export', 'compact', 'status', 'retention', 'reading', 'series', 'extract'],
    ...['bundles', 'content', 'history'],
    ...['formats', 'template', 'storage', 'process', 'system', 'options', 'common'],
  ],
  'src/cli': ['verbs', 'export', 'schedule', 'views', 'manual', 'line', 'terminal'],
  'src/export': ['after', 'publish', 'capture', 'job'],
};

/** These files connect the folders of a list, so they are above all of those folders. */
const TOPS = { src: ['index'], 'src/cli': ['main', 'run', 'catalog'], 'src/export': ['export', 'dry-run'] };

const layerRules = Object.entries(LAYERS).flatMap(([parent, folders]) =>
  folders.map((folder, index) => {
    const above = [...TOPS[parent].map((file) => `${file}\\.ts`), ...folders.slice(0, index).map((name) => `${name}/`)];
    return {
      name: 'imports-point-down',
      severity: 'error',
      from: { path: `^${parent}/${folder}/` },
      to: { path: `^${parent}/(${above.join('|')})` },
    };
  }),
);

export default {
  forbidden: [
    ...layerRules,
    { name: 'no-cycle', severity: 'error', from: {}, to: { circular: true } },
    { name: 'every-import-is-seen', severity: 'error', from: {}, to: { path: '^\\.', couldNotResolve: true } },
    {
      name: 'every-folder-is-a-layer',
      severity: 'error',
      from: {},
      to: { path: '^src/', pathNot: `^src/(${LAYERS.src.join('|')})/` },
    },
  ],
  options: {
    doNotFollow: { path: 'node_modules' },
    // Count type-only imports too, since they connect two files for a reader as much as other imports do.
    tsPreCompilationDeps: true,
  },
};
