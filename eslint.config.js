import js from '@eslint/js';
import reactHooks from 'eslint-plugin-react-hooks';
import globals from 'globals';
import typescript from 'typescript-eslint';

const ban = (message, ...group) => ({ group, message });
const serverParts = (...parts) => parts.map((part) => `@/server/${part}/*`);

const NODE = ban('This code also runs in the browser.', 'node:*');
const REACT = ban('Only app/ and components/ know React.', 'react', 'next/*', '@/app/*', '@/components/*');
const DRIVERS = ban(
  'Only server/store talks to a database.',
  '@prisma/*',
  'better-sqlite3',
  '@/server/store/generated',
);
const PARENT = ban('Import from another folder through @/.', '../*');
const UPSTREAM = 'Data flows sources → input → pipeline → store → live; a part never imports one that feeds on it.';

const restrict = (files, ...patterns) => ({
  files,
  rules: { '@typescript-eslint/no-restricted-imports': ['error', { patterns: [PARENT, ...patterns] }] },
});

export default [
  { ignores: ['.next', '.cache', 'dist', 'data', 'server/store/generated', 'test-results', 'next-env.d.ts'] },
  js.configs.recommended,
  ...typescript.configs.recommended,
  { languageOptions: { globals: { ...globals.node, ...globals.browser } } },
  {
    files: ['{app,components,lib,server,scripts,bench}/**/*.{ts,tsx}'],
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/consistent-type-imports': 'error',
      eqeqeq: 'error',
    },
  },
  {
    // A promise that nobody awaits is how a write goes missing.
    files: ['server/**/*.ts'],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    rules: { '@typescript-eslint/no-floating-promises': 'error', '@typescript-eslint/no-misused-promises': 'error' },
  },
  { files: ['{app,components}/**/*.{ts,tsx}'], ...reactHooks.configs.flat.recommended },

  restrict(['lib/**'], NODE, REACT, ban('lib/ is imported by both sides and imports neither.', '@/server/*')),
  restrict(['app/**', 'components/**'], NODE, ban('Pages reach the server by its API and socket.', '@/server/*')),
  restrict(['server/**'], REACT, DRIVERS),
  restrict(['server/sources/**'], REACT, DRIVERS, ban(UPSTREAM, ...serverParts('live', 'cli'))),
  restrict(['server/live/**'], REACT, DRIVERS, ban(UPSTREAM, ...serverParts('sources', 'input', 'pipeline', 'cli'))),
  restrict(['server/pipeline/**'], REACT, DRIVERS, ban(UPSTREAM, ...serverParts('sources', 'live', 'http', 'cli'))),
  restrict(
    ['server/input/**'],
    REACT,
    DRIVERS,
    ban('Input is pure: bytes in, clicks out.', ...serverParts('sources', 'pipeline', 'store', 'live', 'http', 'cli')),
  ),
  restrict(
    ['server/store/**'],
    REACT,
    ban(UPSTREAM, ...serverParts('sources', 'input', 'pipeline', 'live', 'http', 'cli')),
  ),
];
