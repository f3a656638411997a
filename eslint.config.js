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
  'mariadb',
  '@/server/store/generated',
);
const PARENT = ban('Import from another folder through @/.', '../*');
const restrict = (files, ...patterns) => ({
  files,
  rules: { '@typescript-eslint/no-restricted-imports': ['error', { patterns: [PARENT, ...patterns] }] },
});

/** What wires the server together or starts it. */
const ENTRY_POINTS = ['cli', 'features', 'demo'];
/** What is built on the stored counts, or stands outside the server. */
const CONSUMERS = ['api', 'catalogue', 'dashboard', 'shop', 'export', 'simulator'];
const UPSTREAM = 'Data flows sources → input → pipeline → store → live; a part never imports one that feeds on it.';

/** For each folder of the server: why, and the folders that it must not import. */
const LAYERS = {
  sources: [UPSTREAM, 'live', ...CONSUMERS],
  input: ['Input is pure: bytes in, clicks out.', 'sources', 'pipeline', 'store', 'live', 'http', ...CONSUMERS],
  pipeline: [UPSTREAM, 'sources', 'live', 'http', ...CONSUMERS],
  store: [UPSTREAM, 'sources', 'input', 'pipeline', 'live', 'http', ...CONSUMERS],
  live: [UPSTREAM, 'sources', 'input', 'pipeline', ...CONSUMERS],
  api: ['Routes never make up data.', 'simulator'],
  dashboard: [
    'The dashboard reads counts, for routes, pages and commands alike.',
    'api',
    'http',
    'pipeline',
    'shop',
    'simulator',
  ],
  shop: [
    'Shop reports know nothing of click counts or routes.',
    'api',
    'http',
    'live',
    'pipeline',
    'dashboard',
    'simulator',
  ],
  query: [
    'Reports are presets of the query, and it knows none of them.',
    'dashboard',
    'billing',
    'api',
    'http',
    'live',
  ],
  export: [
    'Export only formats the rows that it is given.',
    'sources',
    'pipeline',
    'store',
    'live',
    'http',
    'api',
    'dashboard',
    'shop',
    'simulator',
  ],
  simulator: [
    'The simulator sends traffic as an outside program would.',
    'pipeline',
    'store',
    'live',
    'http',
    'api',
    'dashboard',
    'shop',
  ],
};

const layerRules = Object.entries(LAYERS).map(([folder, [why, ...banned]]) =>
  restrict(
    [`server/${folder}/**`],
    REACT,
    ...(folder === 'store' ? [] : [DRIVERS]),
    ban(why, ...serverParts(...banned)),
    ban('Commands and features use the other folders, never the other way round.', ...serverParts(...ENTRY_POINTS)),
  ),
);

export default [
  {
    ignores: [
      '.next',
      '.cache',
      'dist',
      'data',
      'server/store/generated',
      'test-results',
      'bench/peers',
      'next-env.d.ts',
    ],
  },
  js.configs.recommended,
  ...typescript.configs.recommended,
  { languageOptions: { globals: { ...globals.node, ...globals.browser } } },
  { rules: { '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true }] } },
  {
    files: ['{app,components,lib,server,scripts,bench}/**/*.{ts,tsx}'],
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/consistent-type-imports': 'error',
      eqeqeq: 'error',
    },
  },
  {
    // A promise that nobody awaits is how a write goes missing. These rules depend on other files' types, so
    // `npm run lint` does not cache the results for this folder.
    files: ['server/**/*.ts'],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    rules: { '@typescript-eslint/no-floating-promises': 'error', '@typescript-eslint/no-misused-promises': 'error' },
  },
  { files: ['{app,components}/**/*.{ts,tsx}'], ...reactHooks.configs.flat.recommended },

  restrict(['lib/**'], NODE, REACT, DRIVERS, ban('lib/ is imported by both sides and imports neither.', '@/server/*')),
  restrict(
    ['app/**', 'components/**'],
    NODE,
    DRIVERS,
    ban('Pages reach the server by its API and socket.', '@/server/*'),
  ),
  restrict(['server/**'], REACT, DRIVERS),
  ...layerRules,
];
