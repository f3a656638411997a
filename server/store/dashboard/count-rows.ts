export { among } from '@/server/store/session';
