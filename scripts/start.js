import { installAndBuild } from './prepare.js';

await installAndBuild();
process.argv.splice(2, 0, 'serve');
await import('../bin/adpulse.js');
