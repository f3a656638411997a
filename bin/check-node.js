// Plain enough for an old Node to parse, so that it can say what is wrong.
const [major, minor] = process.versions.node.split('.').map(Number);

if (major < 20 || (major === 20 && minor < 19)) {
  console.error(`AdPulse needs Node.js 20.19 or later, and this is ${process.versions.node}.`);
  process.exit(1);
}
