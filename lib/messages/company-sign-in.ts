import type { SignInFailure } from '@/lib/company-sign-in';
import { defineMessages } from '@/lib/i18n/define-messages';

export const companySignInMessages = defineMessages({
  en: {
    signIn: 'Sign in with your company account',
    or: 'or with a password',
    badge: 'Company account',
    removeHint: 'The person is signed out at once, and can sign in again while one of their groups has a role.',
    failures: {
      provider_down: "Your company's sign-in service is not answering. Try again later, or sign in with a password.",
      refused: "The sign-in was cancelled, or your company's sign-in service refused it.",
      no_role: 'None of your groups has a role in AdPulse. Ask an admin to add you to one that has.',
      expired: 'The sign-in took too long, or began in another browser or at another address. Try again.',
      bad_answer:
        "AdPulse could not accept the answer of your company's sign-in service. An admin finds the cause in the server's log.",
      store_down: 'The database is not available, so you cannot be signed in. Try again soon.',
    } satisfies Record<SignInFailure, string>,
  },
  zh: {
    signIn: '使用公司账号登录',
    or: '或使用密码登录',
    badge: '公司账号',
    removeHint: '该成员会立即退出登录。只要其所在的用户组仍有角色，就可以再次登录。',
    failures: {
      provider_down: '公司的登录服务没有响应。请稍后再试，或使用密码登录。',
      refused: '登录已取消，或被公司的登录服务拒绝。',
      no_role: '你所在的用户组在 AdPulse 中都没有角色。请联系管理员，将你加入有角色的用户组。',
      expired: '登录已超时，或是在其他浏览器、其他地址发起的。请重试。',
      bad_answer: 'AdPulse 无法接受公司登录服务的应答。管理员可以在服务器日志中查到原因。',
      store_down: '数据库不可用，暂时无法登录。请稍后再试。',
    },
  },
});
