export { SignInPage as default } from '@/components/accounts/sign-in-page';
