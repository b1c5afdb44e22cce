import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

/** Each folder of src/ may import only from those after it. */
const LAYERS = [
  'cli',
  'export',
  'status',
  'reading',
  'archive',
  'history',
  'formats',
  'template',
  'storage',
  'process',
  'system',
  'common',
];

const layerRules = LAYERS.map((layer, index) => {
  const above = `^(\\.\\.\\x2f)+(${['index\\.js', ...LAYERS.slice(0, index).map((name) => `${name}\\x2f`)].join('|')})`;
  const imports = ':matches(ImportDeclaration, ImportExpression, ExportNamedDeclaration, ExportAllDeclaration)';
  const loud = ['exit', 'exitCode', 'on', 'once', 'stdout', 'stderr'];
  return {
    files: [`src/${layer}/**`],
    rules: {
      'no-restricted-syntax': [
        'error',
        { selector: `${imports}[source.value=/${above}/]`, message: `Imports go one way: ${LAYERS.join(' > ')}.` },
      ],
      'no-restricted-properties': [
        layer === 'cli' ? 'off' : 'error',
        ...loud.map((property) => ({ object: 'process', property, message: 'Only src/cli prints, exits or listens.' })),
      ],
    },
  };
});

export default defineConfig(
  { ignores: ['dist/'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ['bin/*.js'], languageOptions: { sourceType: 'commonjs' } },
  { files: ['**/*.ts'], extends: [typescript.configs.recommended] },
  {
    files: ['src/**/*.ts'],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      'no-console': 'error',
      // Names and formats are full of control characters.
      'no-control-regex': 'off',
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true }],
    },
  },
  layerRules,
  {
    files: ['src/**/*.ts'],
    ignores: ['src/system/**'],
    rules: { 'no-restricted-imports': ['error', { name: 'koffi', message: 'Only src/system knows of FFI.' }] },
  },
);
