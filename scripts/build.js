// Builds what is missing or out of date. Name parts (clients, server, pages) to build only those.
import { generateClients } from './build/clients.js';
import { bundleServer } from './build/server.js';
import { step } from './build/step.js';
import { runTool } from './shell.js';

const PARTS = [
  { name: 'clients', inputs: ['prisma/schema'], output: 'server/store/generated', work: generateClients },
  { name: 'server', inputs: ['server', 'lib'], output: 'dist/cli.js', work: bundleServer },
  {
    name: 'pages',
    inputs: ['app', 'components', 'lib', 'next.config.js'],
    output: '.next/BUILD_ID',
    work: () => runTool('next', ['build']),
  },
];

const named = process.argv.slice(2);
for (const { work, ...part } of PARTS) {
  if (named.length === 0 || named.includes(part.name)) {
    await step({ ...part, inputs: [...part.inputs, 'package-lock.json'] }, work);
  }
}
