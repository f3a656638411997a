import { defineMessages } from '@/lib/i18n/define-messages';

const CHINESE_UNITS = { seconds: '秒', minutes: '分钟', hours: '小时', days: '天' };
type Unit = keyof typeof CHINESE_UNITS;

export const rulesMessages = defineMessages({
  en: {
    title: 'Rules',
    description:
      'The first match wins: blacklist, refused IP, crowded IP, daily cap, repeat click. Every instance obeys a change from its next batch, and no stored count is rewritten.',
    limits: 'Limits',
    lists: 'Lists',
    listsHint: 'One entry on each line.',
    names: {
      dailyCap: 'Daily cap',
      repeatSeconds: 'Repeat clicks',
      usersPerIp: 'Crowded IP',
      blockSeconds: 'Blocks expire',
      refusedIps: 'Refused IPs',
      exemptIps: 'Exempt IPs',
      trustedUsers: 'Trusted users',
    },
    hints: {
      dailyCap: "A user's first clicks on an ad in a day count. The next one is filtered, and blocks the user.",
      repeatSeconds:
        "A click closer than this to the user's last counted click on the ad is filtered, without blocking. It still spends the cap's allowance.",
      usersPerIp: "Once this many users have clicked from one IP in a day, further users' clicks from it are filtered.",
      blockSeconds:
        'New automatic blocks end this long after the click that caused them, and the user gets a fresh allowance.',
      refusedIps: 'Their clicks are filtered. Addresses or CIDR ranges, IPv4 or IPv6.',
      exemptIps: 'These skip the two IP rules, and no other.',
      trustedUsers: 'Never blocked automatically. Their clicks past the cap are still filtered.',
    },
    fields: {
      dailyCap: 'Clicks per user and ad',
      repeatSeconds: 'Seconds',
      usersPerIp: 'Users per IP',
      blockSeconds: 'After',
    },
    unit: 'Unit',
    units: { seconds: 'seconds', minutes: 'minutes', hours: 'hours', days: 'days' },
    length: (amount: number, unit: Unit) => `${amount} ${amount === 1 ? unit.slice(0, -1) : unit}`,
    change: (rule: string, change: string) => `${rule}: ${change}`,
    off: 'off',
    added: (entries: string) => `added ${entries}`,
    removed: (entries: string) => `removed ${entries}`,
    andMore: (more: string) => `and ${more} more`,
    unsaved: 'Unsaved changes',
    discard: 'Discard',
    review: 'Review and save',
    confirm: 'Save these changes?',
    saved: 'Saved. The next batch obeys.',
    whatIf: {
      title: (cap: string) => `What a cap of ${cap} would have caught`,
      day: 'Day',
      users: 'More users blocked',
      clicks: 'More clicks filtered',
      share: (share: string, counted: string) => `${share} of ${counted} counted`,
      method: (cap: string) =>
        `The users went past ${cap} on some ad that day and have not been blocked since. The clicks are all counted clicks beyond ${cap} per user and ad, with the day taken as one allowance even after an unblock.`,
      others: (blocked: string, trusted: string) =>
        `Also past it: ${blocked} blocked since anyway, and ${trusted} trusted.`,
      otherClicks: (clicks: string) =>
        `The blocks would also have filtered whatever came later, including up to ${clicks} of that day's clicks on other ads.`,
      pruned: "Incomplete: this day's per-user counters were dropped, so these figures are too low.",
    },
  },
  zh: {
    title: '规则',
    description:
      '按顺序匹配，命中即止：黑名单、拒绝的 IP、IP 用户过多、每日上限、重复点击。所有实例从下一批次起执行新规则，已存储的计数不会改写。',
    limits: '限制',
    lists: '名单',
    listsHint: '每行一项。',
    names: {
      dailyCap: '每日上限',
      repeatSeconds: '重复点击',
      usersPerIp: 'IP 用户过多',
      blockSeconds: '封禁自动到期',
      refusedIps: '拒绝的 IP',
      exemptIps: '豁免的 IP',
      trustedUsers: '受信任用户',
    },
    hints: {
      dailyCap: '达到上限后，该用户当天对该广告的下一次点击会被过滤，用户被加入黑名单。',
      repeatSeconds: '与该用户在同一广告上最近一次有效点击的间隔小于此值时过滤，但不封禁。重复点击仍占用每日额度。',
      usersPerIp: '同一 IP 一天内已有这么多用户点击后，其他用户来自该 IP 的点击会被过滤。',
      blockSeconds: '新的自动封禁从触发点击的时间起算，到期后结束，额度重新计算。',
      refusedIps: '来自这些地址的点击会被过滤。支持 IPv4、IPv6 地址及 CIDR 网段。',
      exemptIps: '仅跳过两条 IP 规则，其他规则照常执行。',
      trustedUsers: '不会被自动封禁，但超出上限的点击仍会被过滤。',
    },
    fields: {
      dailyCap: '每用户每广告点击数',
      repeatSeconds: '秒数',
      usersPerIp: '每个 IP 的用户数',
      blockSeconds: '时长',
    },
    unit: '单位',
    units: CHINESE_UNITS,
    length: (amount, unit) => `${amount} ${CHINESE_UNITS[unit]}`,
    change: (rule, change) => `${rule}：${change}`,
    off: '关闭',
    added: (entries) => `新增 ${entries}`,
    removed: (entries) => `移除 ${entries}`,
    andMore: (more) => `及另外 ${more} 项`,
    unsaved: '未保存',
    discard: '放弃修改',
    review: '确认并保存',
    confirm: '保存这些修改？',
    saved: '已保存，从下一批次起生效。',
    whatIf: {
      title: (cap) => `若上限为 ${cap}，会多拦截多少`,
      day: '日期',
      users: '多封禁的用户',
      clicks: '多过滤的点击',
      share: (share, counted) => `占 ${counted} 次有效点击的 ${share}`,
      method: (cap) =>
        `用户数指当天在某个广告上超过 ${cap} 次、且此后未被封禁的用户。点击数是每个用户在每个广告上超出 ${cap} 次的有效点击之和；即使当天曾解封，也按一份额度计算。`,
      others: (blocked, trusted) => `另有 ${blocked} 个此后已被封禁的用户和 ${trusted} 个受信任用户也超过了该上限。`,
      otherClicks: (clicks) => `封禁还会过滤此后的点击，其中当天在其他广告上的最多有 ${clicks} 次。`,
      pruned: '数据不完整：当天的用户计数已清理，以下数字偏低。',
    },
  },
});
