import { SCRYPT_COST } from '@/server/access/secrets';

// Every server hashes its admin's password as it starts, which at the real cost takes longer than most tests.
// Servers and commands that a test starts as programs of their own keep the real cost.
Object.assign(SCRYPT_COST, [2 ** 12, 8, 1]);
