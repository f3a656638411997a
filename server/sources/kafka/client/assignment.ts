import type { GroupMember, GroupMemberAssignment } from 'kafkajs';
import { compareText } from '@/lib/click';
import { MemberAssignment, MemberMetadata } from './kafkajs';
import { byTopic, type TopicPartition } from './topics';

export function topicsOf(member: GroupMember): string[] {
  return MemberMetadata.decode(member.memberMetadata)!.topics;
}

/** Each partition goes to the member with the fewest so far among those that want its topic. */
export function assign(partitions: TopicPartition[], members: GroupMember[]): GroupMemberAssignment[] {
  const shares = members
    .map((member) => ({ memberId: member.memberId, wants: topicsOf(member), gets: [] as TopicPartition[] }))
    .sort((a, b) => compareText(a.memberId, b.memberId));
  for (const partition of partitions) {
    const willing = shares.filter(({ wants }) => wants.includes(partition.topic));
    willing.reduce((least, share) => (share.gets.length < least.gets.length ? share : least)).gets.push(partition);
  }
  return shares.map(({ memberId, gets }) => ({ memberId, memberAssignment: encodeAssignment(gets) }));
}

function encodeAssignment(partitions: TopicPartition[]): Buffer {
  const topics = byTopic(partitions, ({ partition }) => partition);
  const assignment = Object.fromEntries(topics.map(({ topic, partitions }) => [topic, partitions]));
  return MemberAssignment.encode({ version: 0, assignment, userData: Buffer.alloc(0) });
}

export function decodeAssignment(bytes: Buffer): TopicPartition[] {
  const topics = Object.entries(MemberAssignment.decode(bytes)?.assignment ?? {});
  return topics.flatMap(([topic, partitions]) => partitions.map((partition) => ({ topic, partition })));
}
